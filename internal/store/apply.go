package store

import (
	"fmt"
	"time"

	"linewatch/internal/plant"
)

// scene is where and when an event happened, as rows of the database.
type scene struct {
	*tx
	link    string
	at      int64
	machine *machineRow
	module  *moduleRow // nil for an event about the whole machine
}

func (s scene) touch(subjects plant.Subject) { s.tx.touch(s.link, subjects) }

// apply stores the effects of one event. Machines and modules come into being
// when an event first names them.
func (t *tx) apply(link string, at time.Time, event plant.Event) error {
	if e, lost := event.(plant.LinkLost); lost {
		return t.loseLink(link, e.Since)
	}
	if e, answered := event.(plant.CommandAnswered); answered {
		t.tell(link, at, e)
		return t.answerCommand(link, at, e)
	}
	added := t.added
	s, err := t.locate(link, at, plant.OriginOf(event))
	if err != nil {
		return err
	}
	if t.telling && (t.added != added || !s.knows(event)) {
		t.tell(link, at, event)
	}
	return s.apply(event)
}

// knows is true of what machines say with every message or sample, when it is no news.
func (s scene) knows(event plant.Event) bool {
	switch e := event.(type) {
	case plant.MachineSeen:
		line, drift := s.seen(e)
		return line == s.machine.nativeLine && drift == s.machine.drift
	case plant.StateChanged:
		return e.State == s.module.state && e.Native == s.module.native
	}
	return false
}

func (s scene) apply(event plant.Event) error {
	switch e := event.(type) {
	case plant.MachineSeen:
		return s.seeMachine(e)
	case plant.ModuleNamed:
		return s.nameModule(e)
	case plant.ProductSelected:
		return s.selectProduct(e)
	case plant.StateChanged:
		return s.changeState(e)
	case plant.ContactLost:
		return s.loseContact(e)
	case plant.FormChosen:
		return s.chooseForm(e)
	case plant.ShortageReported:
		return s.reportShortage(e)
	case plant.AlarmRaised:
		return s.raiseAlarm(e)
	case plant.AlarmCleared:
		return s.clearAlarm(e)
	case plant.AlarmsListed:
		return s.listAlarms(e)
	case plant.ControlChanged:
		return s.changeControl(e)
	case plant.ValuesRead:
		return s.readValues(e)
	case plant.ValuesLost:
		return s.loseValues(e)
	case plant.LotObserved:
		return s.observeLot(e)
	case plant.LotReported:
		return s.reportLot(e)
	case plant.LotsListed:
		return s.listLots(e)
	case plant.LotRenamed:
		return s.renameLot(e)
	case plant.ItemsSeen:
		return s.seeItems(e)
	case plant.ConsumableSeen:
		return s.seeConsumable(e)
	case plant.OperatorsListed:
		return s.listOperators(e)
	case plant.OperatorChanged:
		return s.changeOperator(e)
	case plant.RecipesListed:
		return s.listRecipes(e)
	case plant.RecipeTouched:
		return s.touchRecipe(e)
	case plant.RecipeRead:
		return s.readRecipe(e)
	case plant.RecipeOffered:
		return s.offerRecipe(e)
	case plant.RecipeAgreed:
		return s.agreeRecipe(e)
	case plant.MessageShown:
		return s.showMessage(e)
	case plant.MessageRecognised:
		return s.recogniseMessage()
	case plant.OperatorSaid:
		return s.addTurn(plant.MessageShown{Text: e.Text})
	case plant.MessageRefused:
		return s.refuseMessage(e)
	case plant.MessageAnswered:
		return s.answerMessage(e)
	case plant.ProgramChanged:
		return s.changeProgram(e)
	case plant.ProgramNamed:
		return s.nameProgram(e)
	case plant.BOMListed:
		return saveList(s, "bom", e.Program, e.Items)
	case plant.FeedersListed:
		return saveList(s, "feeders", e.Program, e.Feeders)
	case plant.PanelStarted:
		return s.startPanel(e)
	case plant.PanelCompleted:
		return s.completePanel(e)
	case plant.BoardsCounted:
		return s.countBoards(e)
	case plant.PanelEntered:
		return s.enterPanel(e)
	case plant.PanelLeft:
		return s.leavePanel(e)
	case plant.Judged:
		return s.judge(e)
	case plant.FeederSet:
		return s.resetSlot(e.Position, e.Feeder, plant.SlotOK)
	case plant.FeederRemoved:
		return s.resetSlot(e.Position, "", plant.SlotEmpty)
	case plant.ReelStarted:
		return s.startReel(e)
	case plant.ReelEnded:
		return s.endReel(e)
	case plant.ReelSpliced:
		return s.spliceReel(e)
	case plant.SlotMarked:
		return s.markSlot(e)
	case plant.PartsUsed:
		return s.useParts(e)
	case plant.PicksCounted:
		return s.countPicks(e.Kind, e.Pickers, nil)
	case plant.PicksFailed:
		return s.failPicks(e)
	default:
		return fmt.Errorf("the store does not know the event %T", event)
	}
}
