package api

import (
	"encoding/json"
	"net/http"
	"reflect"

	"linewatch/internal/plant"
)

// route is declared once, and serves the router and the OpenAPI description.
type route struct {
	method, path    string
	role            plant.Role
	summary         string
	query           string // its parameters, separated by spaces
	request, answer reflect.Type
	status          int
	handle          func(call) error
	siteOnly        bool
}

func get[Answer any](path, summary, query string, handle func(call) error) route {
	return route{http.MethodGet, path, plant.Viewer, summary, query, nil, reflect.TypeFor[Answer](), http.StatusOK, handle, false}
}

// change is a route whose handler reads its own body, and answers with one.
func change[Request, Answer any](method, path, summary string, status int, handle func(call) error) route {
	return route{method, path, plant.Supervisor, summary, "", reflect.TypeFor[Request](), reflect.TypeFor[Answer](), status, handle, false}
}

// do is a route that answers with nothing. With struct{} as its Request it takes no body.
func do[Request any](method, path, summary string, act func(call, Request) error) route {
	r := route{method: method, path: path, role: plant.Supervisor, summary: summary, status: http.StatusNoContent}
	if t := reflect.TypeFor[Request](); t.NumField() > 0 {
		r.request = t
	}
	r.handle = func(c call) (err error) {
		var request Request
		if r.request != nil {
			request, err = body[Request](c)
		}
		if err == nil {
			err = act(c, request)
		}
		if err == nil {
			c.w.WriteHeader(http.StatusNoContent)
		}
		return err
	}
	return r
}

func (s *server) routes() []route {
	const older, more, post, put = " limit before", " limit offset", http.MethodPost, http.MethodPut
	return []route{
		get[[]linkJSON]("/links", "The links and their health", more, s.links).ofSite(),
		get[[]messageJSON]("/messages", "Raw traffic, newest first", "link direction q unreadable"+older, s.messages).ofSite(),
		get[[]machineJSON]("/machines", "The machines and their modules", more, s.machines),
		get[machineJSON]("/machines/{id}", "One machine", "", s.machine),
		get[[]slotJSON]("/machines/{id}/slots", "Its feeder map", more, s.slots).ofSite(),
		get[[]pickerJSON]("/machines/{id}/picks", "Its picks and misses, by head, nozzle, feeder or part", "by from to"+more, s.picks),
		get[[]valueJSON]("/machines/{id}/values", "Its variables and constants", more, s.values),
		get[[]heldRecipeJSON]("/machines/{id}/recipes", "The recipes on it", more, s.heldRecipes).ofSite(),
		get[[]recipeJSON]("/recipes", "The latest version of each recipe in the library", more, s.recipes).ofSite(),
		get[[]lotJSON]("/lots", "Production lots, newest first", "site machine status q"+older, s.lots),

		get[[]alarmJSON]("/alarms", "Every occurrence of an alarm, newest first", "active unacknowledged site line machine code person q from to"+older, s.alarms),
		do(post, "/alarms/acknowledge", "Acknowledge alarms", s.acknowledge),
		do(put, "/alarms/{id}/shelf", "Shelve an alarm's code at its module", s.shelve),
		do(http.MethodDelete, "/alarms/{id}/shelf", "Take it off the shelf", s.unshelve),

		get[[]commandJSON]("/commands", "Commands, newest first", "machine status"+older, s.commands).ofSite(),
		get[commandJSON]("/commands/{id}", "One command and its outcome", "", s.command).ofSite(),
		change[commandRequest, commandJSON](post, "/commands", "Send a command, at most once for each Idempotency-Key; most kinds need an engineer", http.StatusAccepted, s.postCommand),

		get[[]reelJSON]("/reels", "The reel register, newest first", "q part lot feeder quarantined"+older, s.reels).ofSite(),
		change[labelJSON, reelJSON](post, "/reels", "Register a reel", http.StatusCreated, s.postReel),
		get[reelJSON]("/reels/{id}", "One reel", "", s.reel).ofSite(),
		change[labelJSON, reelJSON](http.MethodPatch, "/reels/{id}", "Change the fields that the body names", http.StatusOK, s.patchReel),
		change[actionJSON, reelJSON](post, "/reels/{id}/actions", "open, dry_store, bake, quarantine or release a reel", http.StatusOK, s.actOnReel),
		change[spliceJSON, splicedJSON](post, "/splices", "Check a spliced reel or a new tray, and tell the machine", http.StatusAccepted, s.postSplice),
		get[[]verdictJSON]("/verdicts", "Checks of feeders, splices and panels, newest first", "machine reel"+older, s.verdicts).ofSite(),

		get[[]tracedJSON]("/reels/{id}/panels", "The panels that got parts of a reel", "site"+older, s.reelPanels),
		get[[]tracedJSON]("/vendor-lots/{id}/panels", "The panels that got parts of a vendor's lot", "site"+older, s.lotPanels),
		do(put, "/vendor-lots/{id}/quarantine", "Quarantine a vendor's lot", bar(s.quarantineLot)),
		do(http.MethodDelete, "/vendor-lots/{id}/quarantine", "Release it", release(s.quarantineLot)),
		get[panelJSON]("/panels/{id}", "A panel's placements", "number site", s.panel),
		do(put, "/panels/{id}/hold", "Keep a panel from checking in", bar(s.holdPanel)),
		do(http.MethodDelete, "/panels/{id}/hold", "Release it", release(s.holdPanel)),
		get[[]holdJSON]("/holds", "The panels on hold", more, s.holds).ofSite(),

		get[[]siteJSON]("/sites", "On a hub, the sites and how well each is known", more, s.sites),
		get[[]lineJSON]("/lines", "The lines and their machines", more, s.lines),
		get[reportJSON]("/lines/{id}/report", "Output, OEE and stops; without a period, of the running shift", "from to", s.report),
		get[[]stopJSON]("/lines/{id}/stops", "The stops of that report", "from to"+more, s.stops),
		do(put, "/stops/{id}", "Give a stop a reason and a note", s.explainStop),
		do(post, "/lines/{id}/entries", "Enter scrap or a handover note for the shift that a time is in", s.enter),
		get[[]jobJSON]("/lines/{id}/jobs", "Ideal cycles and targets", more, s.jobs),
		do(put, "/lines/{id}/jobs/{program}", "Set a job's ideal cycle and target", s.setTarget),

		get[map[string]json.RawMessage]("/openapi.json", "This description", "", s.openAPI),
	}
}
