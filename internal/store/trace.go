package store

import (
	"context"
	"encoding/json"
	"errors"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

const panelColumns = `SELECT p.id, p.barcode, p.no_read, p.left_at, (SELECT site FROM machine WHERE id = p.machine)`

func scanPanel(r row, p *plant.TracedPanel) error {
	return r.Scan(&p.Number, &p.ID, &p.NoRead, instant{&p.At}, &p.Site)
}

// ofSite is true of a machine at a site, and of any if that is "".
func ofSite(site, machine string) string {
	return `(` + site + ` = '' OR ` + machine + ` IN (SELECT id FROM machine WHERE site = ` + site + `))`
}

// PanelsCalled returns the latest panels with an ID, without their passages. Only panels whose barcode was not read
// share one, and on a hub those of several sites, unless one is named.
func (s *Store) PanelsCalled(ctx context.Context, site, id string, limit int) ([]plant.TracedPanel, error) {
	return all(ctx, s, scanPanel, panelColumns+` FROM passage p WHERE barcode = ? AND panel = id AND `+ofSite("?2", "p.machine")+` ORDER BY id DESC LIMIT ?`, id, site, limit)
}

// LatestPanels returns the panels that were last checked out for the first time.
func (s *Store) LatestPanels(ctx context.Context, site string, limit int) ([]plant.TracedPanel, error) {
	return all(ctx, s, scanPanel, panelColumns+` FROM passage p WHERE +panel = id AND `+ofSite("?1", "p.machine")+` ORDER BY id DESC LIMIT ?`, site, limit)
}

// Panel returns a panel with all its placements. With number 0 it is the latest with that ID.
func (s *Store) Panel(ctx context.Context, id string, number int64) (plant.TracedPanel, error) {
	panel, err := one(ctx, s, scanPanel, panelColumns+` FROM passage p WHERE barcode = ? AND panel = id AND ? IN (0, id) ORDER BY id DESC`, id, number)
	if err != nil {
		return panel, err
	}
	var sources [][]int64
	panel.Passages, err = all(ctx, s, func(r row, p *plant.Passage) error {
		var record []byte
		if err := r.Scan(&p.Machine, &p.MachineName, &p.Number, &p.Program, &p.Side, instant{&p.EnteredAt}, instant{&p.LeftAt}, &p.Complete, &record); err != nil {
			return err
		}
		ids, placements, err := pack.Unplace(record)
		sources, p.Placements = append(sources, ids), placements
		return err
	}, `SELECT m.key, m.name, lane, p.program, side, entered_at, left_at, complete, record
		FROM passage p JOIN placements ON passage = p.id JOIN machine m ON m.id = p.machine WHERE panel = ? ORDER BY left_at, p.id`, panel.Number)
	for i := 0; err == nil && i < len(sources); i++ {
		panel.Passages[i].Sources, err = s.sources(ctx, sources[i])
	}
	return panel, err
}

// sources takes from the register what the check-out did not say, so that a correction there reaches every panel.
func (s *Store) sources(ctx context.Context, ids []int64) ([]plant.Source, error) {
	wanted, _ := json.Marshal(append([]int64{}, ids...)) // numbers always marshal
	sources, err := all(ctx, s, func(r row, x *plant.Source) error {
		return r.Scan(&x.Module, &x.Stage, &x.Slot, &x.Part, &x.Feeder, &x.Reel, &x.Vendor, &x.Lot, &x.DateCode, &x.Lighting)
	}, `SELECT x.module, x.stage, x.slot, x.part, x.feeder, x.reel, coalesce(nullif(x.vendor, ''), r.vendor, h.vendor, ''), coalesce(nullif(x.lot, ''), r.lot, h.lot, ''),
			coalesce(nullif(x.date_code, ''), r.date_code, h.date_code, ''), coalesce(nullif(x.lighting, ''), r.lighting, h.lighting, '')
		FROM json_each(?) j CROSS JOIN source x ON x.id = j.value CROSS JOIN machine m ON m.id = x.machine
		LEFT JOIN reel r ON r.name = x.reel LEFT JOIN site_reel h ON (h.name, h.site) = (x.reel, m.site) ORDER BY j.key`, string(wanted))
	if err == nil && len(sources) != len(ids) {
		err = errors.New("a panel's record names a reel that is not stored")
	}
	return sources, err
}

// sourcesOf selects the sources of a reel (?1) or a lot (?2) at a site (?3). A lot is the one that the machine
// reported or the one in the register: where they differ, a recall must find the panel by both.
var sourcesOf = `WITH wanted AS MATERIALIZED (SELECT id FROM (
	SELECT id, machine FROM source WHERE reel = nullif(?1, '') UNION SELECT id, machine FROM source WHERE lot = nullif(?2, '')
	UNION SELECT x.id, machine FROM reel r JOIN source x ON x.reel = r.name WHERE r.lot = nullif(?2, '')
	UNION SELECT x.id, machine FROM site_reel h CROSS JOIN source x ON x.reel = h.name CROSS JOIN machine m ON m.id = x.machine AND m.site = h.site
		WHERE h.lot = nullif(?2, '')) WHERE ` + ofSite("?3", "machine") + `) `

// PanelsWith returns a page of the panels that got parts of a reel or lot, each once, and the Before of the next page, or 0.
func (s *Store) PanelsWith(ctx context.Context, m plant.ReelOrLot, page plant.Page) ([]plant.TracedPanel, int64, error) {
	// No source can have more than a page of the page's panels, so none is read further back.
	panels, err := all(ctx, s, func(r row, p *plant.TracedPanel) error {
		return r.Scan(&p.Number, &p.ID, &p.NoRead, instant{&p.At}, &p.Site, document[[]plant.Side]{&p.Sides}, document[[]string]{&p.Programs}, document[[]string]{&p.Reels})
	}, sourcesOf+`, hits AS MATERIALIZED (
			SELECT source, panel FROM wanted w CROSS JOIN source_panel ON source = w.id WHERE panel < ?4
				AND panel >= coalesce((SELECT panel FROM source_panel WHERE source = w.id AND panel < ?4 ORDER BY panel DESC LIMIT 1 OFFSET ?5), 0)),
		oldest AS (SELECT DISTINCT panel FROM hits ORDER BY panel DESC LIMIT 1 OFFSET ?5)
		`+panelColumns+`, json_group_array(DISTINCT x.side) FILTER (WHERE x.side != ''), json_group_array(DISTINCT x.program),
			json_group_array(DISTINCT x.reel) FILTER (WHERE x.reel != '')
		FROM hits h CROSS JOIN source x ON x.id = h.source CROSS JOIN passage p ON p.id = h.panel
		WHERE h.panel >= coalesce((SELECT panel FROM oldest), 0) GROUP BY h.panel ORDER BY h.panel DESC`,
		m.Reel, m.Lot, m.Site, before(page), page.Limit)
	panels, next := cut(panels, page, func(p plant.TracedPanel) int64 { return p.Number })
	return panels, next, err
}

// Reach says how far a reel or lot has got. Its Reels are those that check-outs have named, registered or not.
func (s *Store) Reach(ctx context.Context, m plant.ReelOrLot) (plant.Reach, error) {
	return one(ctx, s, func(r row, x *plant.Reach) error {
		return r.Scan(&x.Panels, document[[]string]{&x.Reels}, document[[]string]{&x.Parts}, document[[]string]{&x.Lots}, document[[]string]{&x.Sites})
	}, sourcesOf+`SELECT (SELECT count(DISTINCT panel) FROM wanted w CROSS JOIN source_panel ON source = w.id),
			json_group_array(DISTINCT reel) FILTER (WHERE reel != ''), json_group_array(DISTINCT part), json_group_array(DISTINCT lot) FILTER (WHERE lot != ''),
			json_group_array(DISTINCT site ORDER BY site) FILTER (WHERE site != '')
		FROM wanted JOIN source USING (id) JOIN machine m ON m.id = machine`, m.Reel, m.Lot, m.Site)
}
