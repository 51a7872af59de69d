package gem

import (
	"strings"
	"testing"

	"linewatch/internal/link/linktest"
	"linewatch/internal/plant"
)

const sendGo = "82 29 0102 4102 'GO' 0101 0102 4104 'PPID' 4101 'N'"

var goCommand = plant.RemoteCommand{Name: "GO", Parameters: map[string]string{"PPID": "N"}}

func TestOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		command plant.Command
		tool    func(p *peer)
		status  plant.CommandStatus
		words   string
	}{
		"it takes effect late": {goCommand, func(p *peer) {
			p.answer(sendGo, "02 2A 0102 2101 04 0100")
			p.answer(askStatus, statusHead+"4101 'R'")
			p.answer(askStatus, statusHead+"4101 'N'")
		}, plant.Accepted, "HCACK 4: accepted; it finishes later. Read back: PPID N."},
		"it has no effect": {goCommand, func(p *peer) {
			p.answer(sendGo, "02 2A 0102"+ok+"0100")
			for range 3 {
				p.answer(askStatus, statusHead+"4101 'R'")
			}
		}, plant.Accepted, `Not confirmed: PPID reads back as "R", not "N".`},
		"a reply of the wrong function": {goCommand, func(p *peer) { p.answer(sendGo, "02 22"+ok) }, plant.Unanswered, "S2F41 was answered with S2F34"},
		"a reply without a code":        {goCommand, func(p *peer) { p.answer(sendGo, "02 2A 0100") }, plant.Unanswered, "no HCACK"},
		"an abort":                      {goCommand, func(p *peer) { p.answer(sendGo, "02 00") }, plant.Rejected, "off-line"},
		"illegal data": {goCommand, func(p *peer) {
			p.write(framed(bytesOf("0000 0907 0000 'tool' 210A 0000 8229 0000") + p.expect(sendGo)))
		}, plant.Rejected, "S9F7 Error: the machine cannot use the data"},
		"the link drops": {goCommand, func(p *peer) { p.expect(sendGo); _ = p.conn.Close() }, plant.Unanswered, "dropped"},
		"a recipe in two blocks, read back in other formats": {plant.SendRecipe{Name: "R", Parameters: map[string]string{"A": "150.10", "B": "2"}}, func(p *peer) {
			p.answer("87 01 0102 4101 'R' B104 00000028", "07 02 2101 01")
			p.answer("87 17 0104 4101 'R' 4101 'M' 4101 '1' 0102 0102 4101 '1' 0101 4105 '150.1' 0102 4101 '2' 0101 9104 40000000", "07 18"+ok)
			p.answer("87 19 4101 'R'", "07 1A 0104 4101 'R' 4100 4100 0101 0102 A902 0001 0102 9104 4316199A 4103 '2.0'")
		}, plant.Accepted, "Read back: the same."},
		"no room for a recipe": {plant.SendRecipe{Name: "R", Parameters: map[string]string{"A": "1", "B": "2"}}, func(p *peer) {
			p.answer("87 01 0102 4101 'R' B104 00000024", "07 02 2101 02")
		}, plant.Rejected, "PPGNT 2: no room"},
		"a constant":                       {plant.SetConstants{Values: map[string]string{"Gain": "255"}}, func(p *peer) { p.answer("82 0F 0101 0102 B104 00000009 A501 FF", "02 10 2101 03") }, plant.Rejected, "EAC 3"},
		"a constant that would be clamped": {plant.SetConstants{Values: map[string]string{"Gain": "256"}}, func(*peer) {}, plant.NotSent, "does not fit the machine's format U1"},
		"an empty delete list":             {plant.DeleteRecipes{}, func(*peer) {}, plant.NotSent, "names"},
	} {
		t.Run(name, func(t *testing.T) {
			p, host := connect(t, "")
			outcome := make(chan plant.Outcome, 1)
			go func() { outcome <- host.Connection().Send(t.Context(), plant.Order{Command: c.command}) }()
			c.tool(p)
			if got := <-outcome; got.Status != c.status || !strings.Contains(got.Detail+got.Caveat, c.words) {
				t.Errorf("got %+v", got)
			}
		})
	}
}

func TestALateAnswerSettlesItsCommand(t *testing.T) {
	p, host := connect(t, "t3 = '1s'")
	if got := host.Connection().Send(t.Context(), plant.Order{ID: 7, Command: goCommand}); got.Status != plant.Unanswered {
		t.Fatalf("got %+v", got)
	}
	p.answer(sendGo, "02 2A 0102 2101 02 0100")
	linktest.Eventually(t, "the answer", func() bool { return last[plant.CommandAnswered](host).Status == plant.Rejected })
}
