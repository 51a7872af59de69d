package store

import (
	"slices"
	"time"

	"linewatch/internal/material"
	"linewatch/internal/plant"
)

// bench gathers what a module's programs allow, the named one's word first. If that one is on none of
// its lanes, a job change has been missed, and what the lanes are known to run counts for nothing.
func (s scene) bench(policy plant.Policy, named string) (material.Bench, error) {
	b := material.Bench{Policy: policy, Now: time.UnixMilli(s.at)}
	programs, err := gather(s.tx, scalar[string], `SELECT program FROM lane WHERE module = ? AND program != '' ORDER BY program != ?, lane`, s.module.id, named)
	if named != "" && !slices.Contains(programs, named) {
		programs, b.Partial = []string{named}, len(programs) > 1
	}
	for _, program := range slices.Compact(programs) {
		job, err := s.job(program)
		if err != nil || len(job) == 0 && program == named {
			return b, err
		}
		b.Job, b.Partial = append(b.Job, job...), b.Partial || len(job) == 0
	}
	return b, err
}

// job returns a program's parts as the module listed them or, if that was missed, from a feeder list that was fetched.
func (s scene) job(program string) (material.Job, error) {
	scan := func(r row, j *plant.JobSlot) error { return r.Scan(&j.Stage, &j.Slot, document[[]string]{&j.Parts}) }
	job, err := gather(s.tx, scan, `SELECT stage, slot, json_group_array(DISTINCT part) FROM job_part
		WHERE module = ? AND program = ? GROUP BY stage, slot`, s.module.id, program)
	if err != nil || len(job) > 0 {
		return job, err
	}
	return gather(s.tx, scan, `SELECT value ->> 'stage', value ->> 'slot', value -> 'parts' FROM program_list, json_each(items)
		WHERE machine = ? AND kind = 'feeders' AND program = ? AND value ->> 'module' = ? ORDER BY 1, 2`, s.machine.id, program, s.module.name)
}
