package oven

import (
	"errors"
	"fmt"

	"github.com/arloliu/go-secs/v2/secs2"
)

// GemPPChangeStatus
const (
	recipeCreated = 1
	recipeChanged = 2
	recipeDeleted = 3
)

// ask runs an action under the lock and then waits for the reply to what it
// sent. An event or alarm that is disabled, or that no host can be told of, is
// not sent, and that is no error.
func (o *Oven) ask(action func() *transaction) (secs2.Item, error) {
	unlock := o.lock()
	t := action()
	unlock()
	return t.wait()
}

func (o *Oven) press(action func() *transaction) error {
	_, err := o.ask(action)
	return err
}

// GoLocal takes control from the host.
func (o *Oven) GoLocal() error { return o.turnSwitch(onlineLocal) }

// GoRemote gives control to the host.
func (o *Oven) GoRemote() error { return o.turnSwitch(onlineRemote) }

func (o *Oven) turnSwitch(to controlState) error {
	return o.press(func() *transaction {
		if !o.control.online() {
			return failed(ErrOffline)
		}
		return o.enter(to)
	})
}

var errAttempting = errors.New("the oven is attempting to go on-line")

// GoOffline goes to equipment off-line, which the host cannot end.
func (o *Oven) GoOffline() error {
	return o.press(func() *transaction {
		if o.control == attemptOnline && o.communicating() {
			return failed(errAttempting)
		}
		return o.enter(equipmentOffline)
	})
}

// GoOnline asks the host with S1F1. GemOnLineSubstate names the state after a
// reply, and GemOnLineFailed the state without one.
func (o *Oven) GoOnline() error {
	a := &attempt{}
	err := o.press(func() *transaction {
		switch o.control {
		case equipmentOffline:
			a = o.attemptOnline()
		case attemptOnline:
			return failed(errAttempting)
		case hostOffline:
			return failed(errors.New("only the host can end host off-line; go off-line first"))
		}
		return a.question
	})
	if err != nil {
		return err
	}
	return o.press(func() *transaction { return a.event })
}

// SetAlarm sets or clears an alarm. One that the oven does not know counts as serious.
func (o *Oven) SetAlarm(id uint32, on bool) error {
	return o.press(func() *transaction { return o.setAlarm(id, on) })
}

// Recognize confirms the host's terminal message and clears the display.
func (o *Oven) Recognize() error { return o.press(o.recognize) }

// Say sends text to the host.
func (o *Oven) Say(text string) error {
	reply, err := o.ask(func() *transaction { return o.say(text) })
	if err != nil || reply == nil {
		return err
	}
	if code := new(reader).code(reply); code != 0 {
		return fmt.Errorf("the host refused the text with ACKC10 %d", code)
	}
	return nil
}

// EditRecipe creates or changes a recipe.
func (o *Oven) EditRecipe(name string, values []float64) error {
	return o.press(func() *transaction {
		change := uint8(recipeChanged)
		if o.recipes[name] == nil {
			change = recipeCreated
		}
		if refused := o.store(program{name, []string{commandCode}, values}); refused != nil {
			return failed(refused)
		}
		return o.signalRecipe(name, change)
	})
}

// DeleteRecipe removes a recipe.
func (o *Oven) DeleteRecipe(name string) error {
	return o.press(func() *transaction {
		if o.recipes[name] == nil {
			return failed(fmt.Errorf("the oven has no recipe %q", name))
		}
		delete(o.recipes, name)
		return o.signalRecipe(name, recipeDeleted)
	})
}

func (o *Oven) signalRecipe(name string, change uint8) *transaction {
	o.last.recipe, o.last.recipeChange = name, change
	return o.signal(ceRecipeChanged)
}

// UploadRecipe offers a recipe to the host. It returns the host's PPGNT if
// that refuses, and otherwise its ACKC7.
func (o *Oven) UploadRecipe(name string) (ack byte, err error) {
	values := o.Recipes()[name]
	if values == nil {
		return 0, fmt.Errorf("the oven has no recipe %q", name)
	}
	offer := func(k kind, body secs2.Item) (byte, error) {
		reply, err := o.ask(func() *transaction { return o.request(k, true, body) })
		if err != nil {
			return 0, err
		}
		return new(reader).code(reply), nil
	}
	body := programItem(name, values)
	if ack, err = offer(kind{7, 1}, secs2.L(secs2.A(name), secs2.U4(body.EncodedLen()))); ack != 0 || err != nil {
		return ack, err
	}
	return offer(kind{7, 23}, body)
}

// DownloadRecipe fetches a recipe from the host and stores it.
func (o *Oven) DownloadRecipe(name string) error {
	reply, err := o.ask(func() *transaction { return o.request(kind{7, 25}, true, secs2.A(name)) })
	if err != nil {
		return err
	}
	if reply.Size() == 0 {
		return fmt.Errorf("the host has no recipe %q", name)
	}
	defer o.lock()()
	p := new(reader).program(reply)
	if p.name != name {
		o.fault("S7F26 holds recipe %q in place of %q", p.name, name)
		return fmt.Errorf("the host sent recipe %q in place of %q", p.name, name)
	}
	if refused := o.store(p); refused != nil {
		return refused
	}
	return nil
}

// SetConstant changes an equipment constant.
func (o *Oven) SetConstant(id uint32, value float64) error {
	switch checkConstant(id, value) {
	case noSuchConstant:
		return fmt.Errorf("the oven has no constant %d", id)
	case constantOutOfRange:
		return fmt.Errorf("%s cannot be %v", constants[id].name, value)
	}
	return o.press(func() *transaction {
		o.last.constant, o.last.value, o.last.before = id, decimal(value), decimal(o.constants[id])
		o.constants[id] = value
		return o.signal(ceConstantChanged)
	})
}

// Disturb puts a lasting offset on the actual value of zone 1 to 5; 0 ends it.
// The process does not notice. Any other zone is ignored.
func (o *Oven) Disturb(zone int, degrees float64) {
	defer o.lock()()
	if zone >= 1 && zone <= zones {
		o.process.offset[zone-1] = degrees
	}
}
