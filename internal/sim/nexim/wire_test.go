package nexim

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

func TestFrame(t *testing.T) {
	const wire = "\x00\x00\x00\x0d\x02KEEPALIVE\t7\x03"
	equal(t, "frame", string(frame("KEEPALIVE\t7")), wire)
	text, err := readFrame(strings.NewReader(wire))
	must(t, err)
	equal(t, "text", text, "KEEPALIVE\t7")

	for bad, want := range map[string]string{
		"\x00\x00\x00\x01\x02":   "length 1",
		"\x01\x00\x00\x01":       "length 16777217",
		"\x00\x00\x00\x03\x02AB": "STX and ETX",
		wire[:8]:                 "unexpected EOF",
	} {
		_, err := readFrame(strings.NewReader(bad))
		wantError(t, err, want)
	}
}

func TestParseCommands(t *testing.T) {
	status, err := parseSlotStatus("SLOTSTTCHG\t7\t20260105060000\tSMT1\tNXT1\t2\t2\r1\t14\t2\t0\r1\t20007\t3\t600\r")
	must(t, err)
	equal(t, "SLOTSTTCHG", fmt.Sprint(status), "{NXT1 2 [{{1 14} 2 0} {{1 20007} 3 600000000000}]}")

	for _, text := range []string{refillSlot, strings.Replace(refillSlot, "\t14\t", "\t14\tKT 5\t", 1)} {
		refill, err := parsePartsRefill(text)
		must(t, err)
		equal(t, "PARTSREFILL", fmt.Sprint(refill), "{NXT1 2 {1 14} [{R77 C0402-1N TDK L9 2601  4000}]}")
	}

	for text, want := range map[string]string{
		strings.Replace(blockSlot, "\t1\t0\r", "\t4\t0\r", 1): `Status is "4", want 1 to 3`,
		strings.Replace(blockSlot, "\t1\t0\r", "\t1\t9\r", 1): `SubStatus is "9", want "0"`,
		strings.Replace(blockSlot, "\t1\r", "\t2\r", 1):       "StageNo is followed by the end",
		strings.Replace(blockSlot, "\t7\t", "\t0\t", 1):       `SeqID is "0"`,
		strings.Replace(refillSlot, "202601", "202613", 1):    "want YYYYMMDDhhmmss",
		strings.Replace(refillSlot, "-1\r", "0\r", 1):         "CompChgStatus",
		refillSlot + "\r":  "the last field",
		listFeeders + "\r": "ProgramName is followed by CR",
	} {
		_, err := obey(emptyFloor{}, text)
		wantError(t, err, want)
	}
}

func TestSelection(t *testing.T) {
	for _, c := range []struct{ rows, event, want string }{
		{"1\r\t1\r", "MCALARMON", "MCALARMON true"},
		{"1\r\t1\r", "PRODCOMPLETED", "PRODCOMPLETED true"},
		{"1\r\t0\r", "PCBCHECKOUT", "PCBCHECKOUTII false"},
		{"2\r\t1\rPCBCHECKOUT\t1\r", "PCBCHECKOUT", "PCBCHECKOUTII true"},
		{"2\r\t1\rMCALARMON\t0\r", "MCALARMON", "MCALARMON false"},
		{"2\rPRODCOMPLETED\t1\rPRODCOMPLETEDII\t0\r", "PRODCOMPLETED", "PRODCOMPLETEDII false"},
		{"2\rPCBCHECKOUTIII\t1\rPCBCHECKOUTII\t1\r", "PCBCHECKOUT", "PCBCHECKOUTIII true"},
		{"2\tBOMLIST\t1\tPCBCHECKOUT\t1", "PCBCHECKOUT", "PCBCHECKOUT true"},
		{"1\rBOMLIST\t1\r", "MCALARMON", " false"},
	} {
		machine, events, err := parseSetEvents("SETEV\t1\tNXT2\t" + c.rows)
		must(t, err)
		form, ack := events.form(c.event)
		equal(t, c.rows, fmt.Sprintf("%s %s %v", machine, form, ack), "NXT2 "+c.want)
	}
	_, _, err := parseSetEvents("SETEV\t1\t\t1\rBOMLIST_ACK\t1\r")
	wantError(t, err, "is a reply")
}

func TestCheckReply(t *testing.T) {
	const (
		from     = "\t5\t20260105060000\tSMT1\tNXT1\t"
		done     = "PRODCOMPLETEDII" + from + "2\t1\t0\tA_T\t17\t4\t0\t00\t17.20"
		unload   = "UNLOADCOMP" + from + "2\t1\r1\t14\tP\tF\tNull\t0\t0\r"
		setUp    = "FEEDERSETUP" + from + "2\tA_T\t2\r1\t3\tF3\r1\t4\tF4\r"
		firstRow = "FEEDERSETUP_ACK\t5\tNXT1\t2\t2\r1\t3\t0\tF3\t1\t0\t" + refillRow + "\t1\r1\t9\r\t0\r\r"
	)
	for _, c := range []struct{ event, reply, want string }{
		{"KEEPALIVE\t5", "KEEPALIVE_ACK\t5", "{false []}"},
		{"KEEPALIVE\t5", "KEEPALIVE_ACK\t5\t0", "SeqID is followed by TAB"},
		{done, "PRODCOMPLETEDII_ACK\t5\t0\tNXT1\t2\t1\t0\tA_T\t17", "{false []}"},
		{done, "PRODCOMPLETED_ACK\t5\t0\tNXT1\t2\t1\t0\tA_T\t17", "the name is"},
		{done, "PRODCOMPLETEDII_ACK\t5\t0\tNXT1\t2\t1\t0\tA_T\t17\r", "PanelNo is followed by CR"},
		{"PCBCHECKIN" + from + "1\tA_T\tP1\t40", "PCBCHECKIN_ACK\t5\t1\tNXT1\t1\tA_T\tP1", "{true []}"},
		{"ERRORREPORT" + from + "2\t1\t14\t5\t0\t0\t0\t0", "ERRORREPORT_ACK\t5\t2", "Result is"},
		{unload, "UNLOADCOMP_ACK\t5\tNXT1\t2\t1\r1\t14\t0\tP\tF\tNull\t999999\r", "{false []}"},
		{unload, "UNLOADCOMP_ACK\t5\tNXT1\t2\t1\r1\t14\t0\tP\tF\tNull\t1000000\r", "RemainingTime is"},
		{unload, "UNLOADCOMP_ACK\t5\tNXT1\t2\t0\r", "NumList is"},
		{setUp, firstRow + "1\t4\t2\tF4\t1\t0\t0\r\t0\r\t0\r\r", "{true [1]}"},
		{setUp, firstRow + "1\t4\t0\tF4\t1\t0\t0\r\t0\r\t0\r", "the original list is not followed by CR"},
		{setUp, firstRow + "1\t4\t0\tF4\t1\t0\t0\r0\r0\r\r", "the reel list is not followed by TAB"},
		{"LOADCOMP" + from + "1", "LOADCOMP_ACK\t5\t0", "{false []}"},
		{"MCALARMON\t5", "MCALARMON_ACK\t5\t1", "{false []}"},
	} {
		a, err := checkReply(c.event, c.reply)
		if err != nil {
			wantError(t, err, c.want)
		} else {
			equal(t, c.reply, fmt.Sprintf("{%v %v}", a.refused, a.badRows), c.want)
		}
	}
}

func FuzzHostMessage(f *testing.F) {
	for _, text := range []string{blockSlot, refillSlot, listFeeders, "SETEV\t1\t\t1\r\t1\r", "STARTEV\t2\t"} {
		f.Add(frame(text))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		text, err := readFrame(bytes.NewReader(wire))
		if err != nil {
			text = string(wire)
		} else if !bytes.HasPrefix(wire, frame(text)) {
			t.Fatalf("%q was read as %q", wire, text)
		}
		name, seq := header(text)
		if reply, _ := obey(emptyFloor{}, text); !strings.HasPrefix(reply, name+"_ACK\t"+seq+"\t") {
			t.Fatalf("%q was answered %q", text, reply)
		}
		_, _, _ = parseSetEvents(text)
		_, _ = parseStartEvents(text)
		_, _ = checkReply(text, name+"_ACK\t"+seq)
		_, _ = checkReply("FEEDERSETUP\t5\t0\tL\tM\t1\tA\t1\r1\t3\tF\r", text)
	})
}
