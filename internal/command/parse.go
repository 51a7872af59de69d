package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"linewatch/internal/plant"
)

var parsers = map[plant.CommandKind]func([]byte) (plant.Command, error){
	plant.KindSlotStatus:  parseAs[plant.SetSlotStatus],
	plant.KindPartsRefill: parseAs[plant.RefillParts],
	plant.KindFeederList:  parseAs[plant.FetchFeederList],

	plant.KindRemoteCommand:   parseAs[plant.RemoteCommand],
	plant.KindQuery:           parseAs[plant.Query],
	plant.KindControlState:    parseAs[plant.SetControl],
	plant.KindSetConstants:    parseAs[plant.SetConstants],
	plant.KindSetClock:        parseAs[plant.SetClock],
	plant.KindTerminalMessage: parseAs[plant.ShowMessage],
	plant.KindRecipeUpload:    parseAs[plant.SendRecipe],
	plant.KindRecipeFetch:     parseAs[plant.FetchRecipe],
	plant.KindRecipeList:      parseAs[plant.ListRecipes],
	plant.KindRecipeDelete:    parseAs[plant.DeleteRecipes],
	plant.KindRecipeSelect:    parseAs[plant.SelectRecipe],
	plant.KindRecipeRename:    parseAs[plant.RenameRecipe],

	plant.KindLotCreate:    parseAs[plant.CreateLot],
	plant.KindLotUpdate:    parseAs[plant.UpdateLot],
	plant.KindLotDelete:    parseAs[plant.DeleteLot],
	plant.KindSubstrateMap: parseAs[plant.SetSubstrateMap],
}

// Parse reads a command's arguments from JSON. The error is a plant.Invalid or,
// whatever the arguments, plant.ErrForbidden for a kind that the actor may not send.
func Parse(actor plant.Actor, kind plant.CommandKind, args []byte) (plant.Command, error) {
	parse := parsers[kind]
	if parse == nil {
		return nil, plant.Refuse("kind", "%.40q is not one of %v", kind, slices.Sorted(maps.Keys(parsers)))
	}
	if err := actor.Needs(kind.Role()); err != nil {
		return nil, err
	}
	if len(args) == 0 {
		args = []byte("{}")
	}
	return parse(args)
}

func parseAs[C plant.Command](args []byte) (plant.Command, error) {
	return DecodeOver("args", args, *new(C))
}

// embedded are Go's names in a field's path, which the JSON does not have.
var embedded = strings.NewReplacer("Position.", "", "LotPlan.", "", "Dialog.", "", "placeJSON.", "")

// DecodeOver reads one JSON object strictly, over the fields of value: a misspelt field must not send a
// command without it. The error is a plant.Invalid, about whole if no field is to blame.
func DecodeOver[T any](whole string, data []byte, value T) (_ T, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&value)
	var mistyped *json.UnmarshalTypeError
	switch {
	case err == nil && len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0:
		return value, plant.Refuse(whole, "holds more than one JSON value")
	case err == nil:
		return value, nil
	case errors.As(err, &mistyped) && mistyped.Field != "":
		return value, plant.Refuse(embedded.Replace(mistyped.Field), "must be %s, not %s", jsonType(mistyped.Type), mistyped.Value)
	}
	if name, unknown := strings.CutPrefix(err.Error(), "json: unknown field "); unknown {
		return value, plant.Refuse(strings.Trim(name, `"`), "is not a field of %s", whole)
	}
	return value, plant.Refuse(whole, "is not a JSON object: %s", strings.TrimPrefix(err.Error(), "json: "))
}

func jsonType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Bool:
		return "true or false"
	case reflect.Slice:
		return "an array"
	default:
		return "an object"
	}
}
