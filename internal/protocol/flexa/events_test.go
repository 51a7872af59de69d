package flexa

import (
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

func TestMain(m *testing.M) { linktest.Main(m) }

const (
	when = ":2017060617333500:"
	list = "CCMCLIST\n" + `"L1","NXT","NXT-2","0","0"` + "\n" + `"L1","CP6","CP643E","0","0"` + "\n" + `"L, 2","CP7","CP-742","0","0"` + "\n" +
		`"L2","XPF","XPF-L","0","0"` + "\n" + `"L2","XP","XP243","0","0"` + "\n" + `"L2","GPX","GPX","0","0"` + "\n" + `"L2","ODD","17","0","0"` + "\nEOR\n"
)

// listed is a session without a socket that has read the list.
func listed(t testing.TB, keys string) *session {
	t.Helper()
	d, err := linktest.Configure(Protocol, "address = '127.0.0.1:1'\n"+keys)
	if err != nil {
		t.Fatal(err)
	}
	s := d.(*driver).newSession(nil, nil, func(string) {})
	s.interpret(piece{data: []byte(list)})
	return s
}

// facts takes | for a tab, and spells what a message means but for its clock and form.
func (s *session) facts(text string) string {
	report := s.interpret(piece{data: []byte(strings.ReplaceAll(text, "|", "\t"))})
	spelled := strings.Fields(report.Problem)
	for _, e := range report.Events {
		switch e.(type) {
		case plant.MachineSeen, plant.FormChosen:
		default:
			spelled = append(spelled, linktest.Spell(e)+";")
		}
	}
	return strings.Join(spelled, " ")
}

// Each event by machine, and by module where it has that form. In want, @ is the module.
var eventCases = []struct{ name, byMachine, byModule, want string }{
	{"RECIPECHG", "A,1:x| |LANE2", "A,1:x| |LANE2|0|3", "ProgramChanged @ 2 A,1:x;"},
	{"RECIPEDEL", "other| |LANE2", "other| |LANE2|3", ""},
	{"RECIPEDEL", "A,1:x| |LANE2", "A,1:x| |LANE2|3", "ProgramChanged @ 2;"},
	{"PRODSTART", "41|Main|PRODUCT|A|op", "41|LANE1|0|A| |3", "PanelStarted @ 1 A 41;"},
	{"PRODPAUSE", "41|MAIN|0|A|op", "41|LANE1|0|A| |3", ""},
	{"PRODRESTART", "41|MAIN|0|A|op", "41|LANE1|0|A| |3", ""},
	{"PDCOUNT2", "41|MAIN|A| |1|0|12|0|20|6|3|2|1|4|14|5|R(1)K(AVL)|7|F9|0", "41|LANE1|A| |1|0|12|0|20|6|3|2|1|4|14|5|R(1)K(AVL)|7|F9|3|0",
		"PartsUsed @ [1 12 R(1)K F9 14 20 6 3 2 1 5 4]; PicksCounted @ feeder [12 F9 20 6 3 2 1 5 4];"},
	{"PDCOUNT2", "41|MAIN|A| |2|1|12|3|20|0|0|0|0|0|20|0", "41|LANE1|A| |2|1|12|3|20|0|0|0|0|0|20|0|3", "PartsUsed @ [102 30012 20 20];"},
	{"PDCOUNT2", "41|MAIN|A| |1|0|x|0|20", "41|LANE1|A| |1|0|x|0|20", `PosNo is "x", not a count`},
	{"NOZZLECOUNT", "41|MAIN|A| |1|2|7|30", "", "PicksCounted @ head [1 1 30]; PicksCounted @ nozzle [1.2.7 7 30];"},
	{"NOZZLECOUNT", "", "41|LANE1|A| |1|7|0105|30|2|3", "PicksCounted @ head [1 1 30 2]; PicksCounted @ nozzle [1.7 0105 30 2];"},
	{"PDERROR", "41|MAIN|A| |1CE6|1|2|7|1|C4|1|0|12|0", "", "PicksCounted @ head [1 1 1]; PicksCounted @ nozzle [1.2.7 7 1]; PicksFailed @ [1 12 1 2 C4 1CE6];"},
	{"PDERROR", "", "41|LANE1|A| |1CE6|1|7|0105|1|C4|1|0|12|0|R1|7|F9|N5|3", "PicksCounted @ head [1 1 1]; PicksCounted @ nozzle [1.7 0105 1]; PicksFailed @ [1 12 1 7 C4 1CE6];"},
	{"PRODEND", "41|MAIN|0|A| |18", "41|LANE1|0|A| |18|18250|3", "PanelCompleted @ 1 A 41 18;"},
	{"BOARDCOUNT", "41|MAIN|A| |1|3", "41|LANE1|A| |1|3|3", "BoardsCounted @ 1 A 41 3 1;"},
	{"PRODSTART", "42|MAIN|0|A| ", "42|LANE1|0|A| ", "PanelStarted @ 1 A 42;"},
	{"BOARDCOUNT", "41|MAIN|A| |1|3", "41|LANE1|A| |1|3", "BoardsCounted @ 1 A 41 3 1;"},
	{"BOARDCOUNT", "42|MAIN|A| |0|4", "42|LANE1|A| |0|4", ""},
	{"PRODEND", "42|MAIN|0|A| |18|18250", "42|LANE1|0|A| |18", "PanelCompleted @ 1 A 42 4 18;"},
	{"PASSMODE", "43|MAIN|A| ", "43|LANE1|A| |3", "PanelStarted @ 1 A 43 Pass;"},
	{"PRODEND", "43|MAIN|0|A| |2", "43|LANE1|0|A| |2|2000|3", "PanelCompleted @ 1 A 43 Pass 2;"},
	{"PRODEND", "44|MAIN|1|A| |2", "44|LANE1|1|A| |2|2000|3", "PanelCompleted @ 1 A 44 Pass 2;"},
	{"PRODSTOP", "45|MAIN|0|A| ", "45|LANE1|0|A| |3", ""},
	{"MCSTATUS", "3|12|A| |0|1", "3|12|A| |0|3", "StateChanged @ blocked Wait Next; ProgramNamed @ A;"},
	{"ALARMSET", "3|5|| |8000A", "3|5|| |8000A|3", "StateChanged @ stopped Error Stop; AlarmRaised @ 8000A error;"},
	{"ALARMCLEAR", "5|3|| |8000A", "5|3|| |8000A|3", "StateChanged @ running Run; AlarmCleared @ 8000A;"},
	{"ALARMCLEAR", "5|3|| |0", "5|3|| |0|3", "StateChanged @ running Run; AlarmCleared @ 0 All;"},
	{"FEEDERSTATUS", " |1|0|12|0|R1|7|F9|1", " |1|0|12|0|R1|7|F9|1|3", "AlarmCleared @ SHORTAGE 12; FeederSet @ 1 12 F9; ReelStarted @ 1 12 R1;"},
	{"FEEDERSTATUS", " |1|0|12|0|R1|7|F9|0", " |1|0|12|0|R1|7| |0|3", "AlarmCleared @ SHORTAGE 12; FeederRemoved @ 1 12;"},
	{"PARTSOUTWARNING", "A| |1|0|12|0|0|R1", "A| |1|0|12|0|0|R1|3", "ShortageReported @ 1 12 12 R1 running_low parts-out warning 30m0s;"},
	{"PARTSOUTERROR", "A| |1|0|12|0|0|R1", "A| |1|0|12|0|0|R1|3", "ShortageReported @ 1 12 12 R1 parts_out parts out 30m0s;"},
	{"PARTSOUTERROR2", "41|MAIN| |1|0|12|0|AVL|R1|B|7|F9|1|C4", "41|LANE1| |1|0|12|0|AVL|R1|B|7|F9|1|C4|3",
		"ShortageReported @ 1 12 12 R1 parts_out parts out 30m0s;"},
	{"PDCOUNT2", "46|MAIN|A| |1|0|12|0|2", "46|LANE1|A| |1|0|12|0|2", "PartsUsed @ [1 12 2]; AlarmCleared @ SHORTAGE 12;"},
	{"MCOFF", " ", " |3", "ContactLost @ off MC Off;"},
	{"CONNECTOFF", " ", "3", "ContactLost @ unknown ConnectOff;"},
	{"MCON", " ", " |3", "ContactLost @ unknown MC On;"},
}

func TestEveryEventInBothForms(t *testing.T) {
	s, forms := listed(t, ""), map[string]string{}
	for _, c := range eventCases {
		for _, form := range []struct{ head, items, module string }{{"[XPF]<>", c.byMachine, "main"}, {"[NXT#3#1]<>", c.byModule, "3"}} {
			if form.items == "" {
				continue
			}
			forms[c.name+form.module] = c.name
			if got, want := s.facts(form.head+c.name+when+form.items), strings.ReplaceAll(c.want, "@", form.module); got != want {
				t.Errorf("%s%s:\n got %s\nwant %s", form.head, c.name, got, want)
			}
		}
		// The modules of an NXT tell the same, so by machine it counts only where it concerns them all.
		if got := s.facts("[NXT]<>" + c.name + when + c.byMachine); got != "" && got != strings.ReplaceAll(c.want, "@ ", "") || c.name == "MCOFF" && got == "" {
			t.Errorf("%s by machine means %s", c.name, got)
		}
	}
	if len(forms) != 2*22 || len(meanings) != 22 || len(layouts) != 22 {
		t.Errorf("%d forms of %d events have a case", len(forms), len(meanings))
	}
}

func TestWhatDependsOnTheMachineOrTheConfiguration(t *testing.T) {
	for _, c := range []struct{ keys, in, want string }{
		{"", "[CP6]<>MCSTATUS" + when + "3|15", "StateChanged main waiting_parts Wait part;"},
		{"", "[XP]<>MCSTATUS" + when + "3|15", "StateChanged main waiting_parts Wait part;"},
		{"", "[CP7]<>MCSTATUS" + when + "3|15", "StateChanged main setup Change over;"},
		{"", "[XPF]<>MCSTATUS" + when + "3|15", "StateChanged main setup Wait Setup;"},
		{"", "[ODD]<>MCSTATUS" + when + "3|15", "StateChanged main unknown Code 15, and the type is not known;"},
		{"types = {ODD = 'CP6'}", "[ODD]<>MCSTATUS" + when + "3|15", "StateChanged main waiting_parts Wait part;"},
		{"", "[CP6]<>MCSTATUS" + when + "3|77", "StateChanged main unknown Code 77;"},
		{"", "[GPX]<>PRODPAUSE" + when + "1|MAIN|0|A| ", "StateChanged main stopped Paused;"},
		{"", "[CP7]<>ALARMCLEAR:20170606173335005|3|| |12", "StateChanged main running Run; AlarmCleared main 12;"},
		{"", "A#B#2#0<>MCFF" + when + " |2", "ContactLost 2 off MC Off;"},
		{"", "[NXT#1#0]<>UNITINFO" + when + "a|b", ""},
		{"streams = 'machine'", "[NXT]<>MCSTATUS" + when + "3|15", "StateChanged main setup Wait Setup;"},
		{"machines = ['CP7']", "[CP6]<>MCSTATUS" + when + "3|15", ""},
		{"encoding = 'shift-jis'", "[CP6]<>RECIPECHG" + when + "\x95\x5C\x96\xCA| |MAIN", "ProgramChanged main 1 表面;"},
	} {
		if got := listed(t, c.keys).facts(c.in); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.in, got, c.want)
		}
	}
}
