package journal

import (
	"encoding/json"
	"reflect"

	"linewatch/internal/plant"
)

// Omitted keeps the place of an event that could not be sent.
type Omitted struct {
	plant.Origin `json:"-"`
	Type         string `json:"type"`
	Reason       string `json:"reason"`
}

const omittedName = "EventOmitted"

func omission(name, reason string) []byte {
	data, _ := json.Marshal(Omitted{Type: name, Reason: reason}) // texts always marshal
	return data
}

type reader func(data []byte, at plant.Origin) (plant.Event, error)

type eventType struct {
	name string
	data reflect.Type
	read reader
}

func named[E plant.Event, P interface {
	*E
	Locate(plant.Origin)
}](name string) eventType {
	return eventType{name, reflect.TypeFor[E](), func(data []byte, at plant.Origin) (plant.Event, error) {
		var event E
		err := json.Unmarshal(data, &event)
		P(&event).Locate(at)
		return event, err
	}}
}

// eventTypes and their JSON fields are a public contract.
var eventTypes = []eventType{
	// The names of IPC-CFX.
	named[plant.StateChanged]("StationStateChanged"),
	named[plant.AlarmRaised]("FaultOccurred"),
	named[plant.AlarmCleared]("FaultCleared"),
	named[plant.PanelStarted]("WorkStarted"),
	named[plant.PanelCompleted]("WorkCompleted"),
	named[plant.PanelEntered]("UnitsArrived"),
	named[plant.PanelLeft]("MaterialsInstalled"),
	named[plant.ReelStarted]("MaterialsLoaded"),
	named[plant.ReelEnded]("MaterialsUnloaded"),
	named[plant.ReelSpliced]("MaterialsJoined"),
	named[plant.PartsUsed]("MaterialsConsumed"),
	named[plant.ProgramChanged]("RecipeActivated"),
	named[plant.RecipeTouched]("RecipeModified"),
	named[plant.ValuesRead]("ReadingsRecorded"),

	// Our own.
	named[Description]("SiteDescribed"),
	named[Omitted](omittedName),
	named[plant.LinkLost]("LinkLost"),
	named[plant.CommandAnswered]("CommandAnswered"),
	named[plant.MachineSeen]("MachineSeen"),
	named[plant.ModuleNamed]("ModuleNamed"),
	named[plant.ProductSelected]("ProductSelected"),
	named[plant.ContactLost]("ContactLost"),
	named[plant.FormChosen]("FormChosen"),
	named[plant.ShortageReported]("ShortageReported"),
	named[plant.AlarmsListed]("FaultsListed"),
	named[plant.ControlChanged]("ControlChanged"),
	named[plant.ValuesLost]("ValuesLost"),
	named[plant.LotObserved]("LotObserved"),
	named[plant.LotReported]("LotReported"),
	named[plant.LotsListed]("LotsListed"),
	named[plant.LotRenamed]("LotRenamed"),
	named[plant.ItemsSeen]("ItemsSeen"),
	named[plant.ConsumableSeen]("ConsumableSeen"),
	named[plant.OperatorsListed]("OperatorsListed"),
	named[plant.OperatorChanged]("OperatorChanged"),
	named[plant.RecipesListed]("RecipesListed"),
	named[plant.RecipeRead]("RecipeRead"),
	named[plant.RecipeOffered]("RecipeOffered"),
	named[plant.RecipeAgreed]("RecipeAgreed"),
	named[plant.MessageShown]("MessageShown"),
	named[plant.MessageRecognised]("MessageRecognised"),
	named[plant.OperatorSaid]("OperatorSaid"),
	named[plant.MessageRefused]("MessageRefused"),
	named[plant.MessageAnswered]("MessageAnswered"),
	named[plant.ProgramNamed]("ProgramNamed"),
	named[plant.BOMListed]("BOMListed"),
	named[plant.FeedersListed]("FeedersListed"),
	named[plant.BoardsCounted]("BoardsCounted"),
	named[plant.Judged]("VerdictsGiven"),
	named[plant.FeederSet]("FeederSet"),
	named[plant.FeederRemoved]("FeederRemoved"),
	named[plant.SlotMarked]("SlotMarked"),
	named[plant.PicksCounted]("PicksCounted"),
	named[plant.PicksFailed]("PicksFailed"),
	named[plant.AlarmUpdated]("FaultUpdated"),
	named[plant.AlarmShelved]("FaultShelved"),
	named[plant.AlarmTextsImported]("FaultTextsImported"),
	named[plant.AlarmTextsRemoved]("FaultTextsRemoved"),
	named[plant.StopExplained]("StopExplained"),
	named[plant.TargetSet]("TargetSet"),
	named[plant.ShiftNoted]("ShiftNoted"),
	named[plant.LotVersioned]("LotVersioned"),
	named[plant.ReelsLabelled]("ReelsLabelled"),
	named[plant.BarsChanged]("BarsChanged"),
	named[plant.AlarmsRestated]("FaultsRestated"),
	named[plant.SlotsRestated]("SlotsRestated"),
	named[plant.PacesRestated]("PacesRestated"),
	named[plant.LotsRestated]("LotsRestated"),
}

var typeNames, readers = func() (map[reflect.Type]string, map[string]reader) {
	names, readers := map[reflect.Type]string{}, map[string]reader{}
	for _, t := range eventTypes {
		names[t.data], readers[t.name] = t.name, t.read
	}
	return names, readers
}()
