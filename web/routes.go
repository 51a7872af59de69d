package web

import (
	"github.com/go-chi/chi/v5"

	"linewatch/internal/plant"
	"linewatch/templates"
)

type router struct {
	*server
	r, sockets chi.Router
}

func (s router) pages(role plant.Role, pages map[string]builder) {
	for pattern, build := range pages {
		s.r.Get(pattern, s.as(role, s.page(build)))
		s.sockets.Get(socketPrefix+pattern, s.as(role, s.socket(build)))
	}
}

func (s router) routes() {
	r := s.r
	r.Get("/sign-in", s.handle(s.signInPage))
	r.Post("/sign-in", s.handle(s.signIn))
	r.Post("/sign-out", s.handle(s.signOut))
	if s.Demo {
		r.Post("/sign-in/demo", s.handle(s.signInToDemo))
	}

	s.pages(plant.Viewer, map[string]builder{
		"/":                  s.overview,
		"/lines/{id}":        s.line,
		"/lines/{id}/report": s.report(templates.Form{}),
		reportsPath:          s.reports,
		"/alarms":            s.alarms,
		lotsPath:             s.lots,
		"/lots/{id}":         s.lot,
		"/items/{id}":        s.item,
		tracePath:            s.trace(templates.Form{}),
		systemPath:           s.system,
		"/account":           s.account,
		wallPath:             s.wall,
	})
	s.sockets.Get(socketPrefix+framePath, s.as(plant.Viewer, s.socket(func(*view) error { return nil })))
	r.Get("/lines/{id}/report/export", s.as(plant.Viewer, s.exportReport))
	r.Get("/trace/export", s.as(plant.Viewer, s.exportTrace))
	r.Post("/account", s.as(plant.Viewer, s.changePassword))

	s.pages(plant.Admin, map[string]builder{"/access": s.access(templates.Access{}), "/audit": s.audit})
	r.Post("/system/backup", s.as(plant.Admin, s.backUp))
	r.Post("/access/users/add", s.as(plant.Admin, s.changeAccess("user", s.addUser)))
	r.Post("/access/users/role", s.as(plant.Admin, s.changeAccess("", s.setRole)))
	r.Post("/access/users/password", s.as(plant.Admin, s.changeAccess("", s.setPassword)))
	r.Post("/access/users/remove", s.as(plant.Admin, s.changeAccess("", s.remove(plant.UserAccount))))
	r.Post("/access/tokens/add", s.as(plant.Admin, s.changeAccess("token", s.addToken)))
	r.Post("/access/tokens/remove", s.as(plant.Admin, s.changeAccess("", s.remove(plant.TokenAccount))))

	if s.Reader != nil {
		s.hubRoutes()
	} else {
		s.siteRoutes()
	}
}

// hubRoutes has nothing that changes a site, or reaches a machine.
func (s router) hubRoutes() {
	s.pages(plant.Viewer, map[string]builder{"/machines/{id}": s.machine(s.remoteTab), setAsidePath: s.setAside})
	for _, pattern := range []string{"/links/{id}", "/machines/{id}/*", "/lines/{id}/jobs"} {
		s.r.Get(pattern, s.as(plant.Viewer, s.toSite))
	}
	s.r.Get("/links", s.as(plant.Viewer, toSystem))
}

func (s router) siteRoutes() {
	r := s.r
	s.pages(plant.Viewer, map[string]builder{
		"/machines/{id}":          s.machine(s.mainTab),
		"/machines/{id}/picks":    s.machine(s.picksTab),
		"/machines/{id}/job":      s.machine(s.jobTab),
		"/machines/{id}/control":  s.machine(s.controlTab),
		"/machines/{id}/recipes":  s.machine(s.heldTab),
		"/machines/{id}/messages": s.machine(s.terminalTab),
		recipesPath:               s.recipes(templates.Form{}),
		"/recipe":                 s.recipe,
		"/recipe/edit":            s.editRecipe,
		cataloguesPath:            s.catalogues(templates.Catalogue{}),
		reelsPath:                 s.reels(templates.Form{}),
		"/reel":                   s.reel(templates.Form{}),
		"/reels/import":           s.reelImport,
		"/scan":                   s.scanPage,
		"/verdicts":               s.verdicts,
		"/quality":                s.quality,
		"/escalations":            s.escalations,
		"/lines/{id}/jobs":        s.targets(templates.Form{}),
		"/stops/{id}":             s.stop(templates.Form{}),
		"/commands":               s.commands,
		"/commands/{id}":          s.command,
		"/links":                  s.links,
		"/links/{id}":             s.traffic,
		"/messages/{id}":          s.message,
	})
	s.sockets.Get(socketPrefix+"/outcomes/{id}", s.as(plant.Viewer, s.socket(s.outcome)))
	r.Get("/machines/{id}/selection", s.as(plant.Viewer, s.selection))
	r.Get("/messages/{id}/raw", s.as(plant.Viewer, s.rawMessage))
	r.Get("/recipe/file", s.as(plant.Viewer, s.recipeFile))
	r.Get("/reels/export", s.as(plant.Viewer, s.exportReels))

	r.Post("/machines/{id}/commands/{form}", s.as(plant.Supervisor, s.postCommand))
	r.Post("/alarms/acknowledge", s.as(plant.Supervisor, handleAlarms(s.acknowledge)))
	r.Post("/alarms/shelve", s.as(plant.Supervisor, handleAlarms(s.shelve)))
	r.Post("/alarms/{id}/acknowledge", s.as(plant.Supervisor, handleAlarms(s.acknowledge)))
	r.Post("/alarms/{id}/unshelve", s.as(plant.Supervisor, handleAlarms(s.unshelve)))
	r.Post("/alarms/{id}/close", s.as(plant.Supervisor, handleAlarms(s.closeAlarm)))
	r.Post("/lines/{id}/report/enter", s.as(plant.Supervisor, s.enter))
	r.Post("/lines/{id}/report/remove", s.as(plant.Supervisor, s.removeEntry))
	r.Post("/lines/{id}/jobs", s.as(plant.Supervisor, s.setTarget))
	r.Post("/stops/{id}", s.as(plant.Supervisor, s.explainStop))
	r.Post(reelsPath, s.as(plant.Supervisor, s.addReel))
	r.Post("/reel/{action}", s.as(plant.Supervisor, s.changeReel))
	r.Post("/reels/import", s.as(plant.Supervisor, s.importReels))
	r.Post("/scan", s.as(plant.Supervisor, s.scan))
	r.Post("/trace/{action}", s.as(plant.Supervisor, s.bar))

	r.Post("/recipe/edit", s.as(plant.Engineer, s.postRecipe))
	r.Post("/recipes/upload", s.as(plant.Engineer, s.uploadRecipe))
	r.Post(cataloguesPath, s.as(plant.Engineer, s.importCatalogue))
	r.Post(cataloguesPath+"/remove", s.as(plant.Engineer, s.removeCatalogue))
}
