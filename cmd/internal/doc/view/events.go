package view

import (
	"github.com/epi-lang/epi/cmd/internal/doc"
	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/prose"
)

// Events is a table of what the simulations do beyond the equations.
func Events(m *dsl.Model) []doc.Block {
	const mostRows = 60
	if len(m.Events) == 0 {
		return nil
	}
	table := doc.Table{Caption: prose.New("view.caption.events"), Header: []prose.Note{prose.New("report.event.time"), prose.New("report.event.target"), prose.New("report.event.value")}}
	for _, event := range m.Events {
		time := eventTime(event)
		for _, change := range event.Assignments {
			table.Rows = append(table.Rows, []prose.Note{time, doc.Math(change.Target), doc.Math(change.Value)})
			time = prose.Note{}
		}
	}
	rows := len(table.Rows)
	table.Rows = table.Rows[:min(rows, mostRows)]
	lead := prose.New("report.events")
	if m.IsPeriodic() {
		lead = prose.New("periodic.events")
	}
	blocks := []doc.Block{doc.Say(lead), table}
	if rows > mostRows {
		blocks = append(blocks, doc.Say(prose.New("report.events.more", prose.Count(mostRows), prose.Count(rows))))
	}
	return blocks
}

func eventTime(event dsl.Event) prose.Note {
	switch {
	case event.At != nil:
		return doc.Math(doc.Equal(dsl.Node(dsl.OpTime), event.At))
	case event.Every != nil:
		return prose.New("report.event.every", prose.Math(event.Every))
	}
	return prose.New("report.event.when", prose.Math(event.When))
}
