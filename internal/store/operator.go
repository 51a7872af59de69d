package store

import (
	"context"

	"linewatch/internal/plant"
)

func (s scene) changeOperator(e plant.OperatorChanged) error {
	s.touch(plant.SubjectOperators)
	if e.Gone {
		return s.exec(`DELETE FROM operator WHERE machine = ? AND name = ?`, s.machine.id, e.Name)
	}
	return s.exec(`INSERT INTO operator (machine, name, level, logged_in) VALUES (?, ?, ?3, ?4)
		ON CONFLICT DO UPDATE SET level = iif(?3 = '', level, ?3), logged_in = coalesce(?4, logged_in)`, s.machine.id, e.Name, e.Level, e.LoggedIn)
}

func (s scene) listOperators(e plant.OperatorsListed) error {
	s.touch(plant.SubjectOperators)
	reset := `DELETE FROM operator WHERE machine = ?`
	if e.OnlyPresent {
		reset = `UPDATE operator SET logged_in = 0 WHERE machine = ?`
	}
	err := s.exec(reset, s.machine.id)
	for _, o := range e.Operators {
		if err == nil {
			err = s.changeOperator(plant.OperatorChanged{Operator: o})
		}
	}
	return err
}

// Operators returns a machine's user accounts, by name.
func (s *Store) Operators(ctx context.Context, machine plant.MachineID) ([]plant.Operator, error) {
	_, behind := s.writer.behind(machine.Link())
	return all(ctx, s, func(r row, o *plant.Operator) error { return r.Scan(&o.Name, &o.Level, &o.LoggedIn) },
		`SELECT name, level, iif(?, NULL, logged_in) FROM operator WHERE machine = (SELECT id FROM machine WHERE key = ?) ORDER BY name`, behind, machine)
}
