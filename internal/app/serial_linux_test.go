package app_test

import (
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"

	"linewatch/internal/app/apptest"
	"linewatch/internal/plant"
	"linewatch/internal/sim/oven"
)

// cable is the oven's end of a pseudo-terminal.
type cable struct{ *os.File }

func (cable) LocalAddr() net.Addr  { return &net.UnixAddr{} }
func (cable) RemoteAddr() net.Addr { return &net.UnixAddr{} }

func TestSECS1PassesMultiBlockMessagesOverAPseudoTerminal(t *testing.T) {
	master, port, err := pty.Open()
	check(t, err)
	defer master.Close()
	t.Cleanup(func() { _ = port.Close() })
	_, err = term.MakeRaw(int(port.Fd())) // or it would echo until the host has opened it
	check(t, err)
	// Only a file that starts out non-blocking has deadlines.
	fd, err := syscall.Dup(int(master.Fd()))
	check(t, err)
	check(t, syscall.SetNonblock(fd, true))

	sim := apptest.SimulateOven(t, oven.Options{Conn: cable{os.NewFile(uintptr(fd), "cable")}, Stepped: true})
	s := apptest.Start(t, fmt.Sprintf("%sprofile = 'gp-oven-stepped'\nserial = %q\nt2 = '1s'", apptest.OvenLine, port.Name()))
	s.WaitRecipes(apptest.OvenID, 3)

	parameters := `"StepCounts":"6","CoolingTime":"100","CoolingTemperature":"45","ProgramEndWarningTime":"10"`
	for step := 1; step <= 6; step++ {
		parameters += fmt.Sprintf(`,"Step%d.TemperatureSetpoint":"10%[1]d.25","Step%[1]d.RampTime":"100","Step%[1]d.RampAlarm":"110",`+
			`"Step%[1]d.DwellTime":"200","Step%[1]d.DwellAlarm":"210"`, step)
	}
	name := strings.Repeat("N", 80)
	order(t, s, "recipe_upload", fmt.Sprintf(`{"name":%q,"parameters":{%s}}`, name, parameters), plant.Accepted, "Read back: the same.")
	if got := sim.Recipes()[name]; len(got) != 34 || got[25] != 106.25 {
		t.Errorf("the oven has %v", got)
	}
	messages, _, err := s.Store.Messages(t.Context(), plant.MessageFilter{Search: name, Page: plant.Page{Limit: 10}})
	check(t, err)
	long := 0
	for _, m := range messages {
		if len(m.Raw) > 254 { // a block holds a header of 10 bytes and 244 more
			long++
		}
	}
	if long != 2 {
		t.Errorf("%d messages took several blocks, want S7F23 and S7F26", long)
	}
}
