package page

import (
	"slices"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// Tick is the action that ticked a task off. Retracting its event undoes the tick.
type Tick struct {
	Event uint64 `json:"event"`
	// People counts the people whom the action names. A retraction holds for all of them.
	People int `json:"people"`
}

// tickedBy gives the kind of action with which Today ticks off each kind of task.
var tickedBy = map[cases.TaskKind]input.ActionKind{
	cases.TellNoCase:   input.Told,
	cases.NotePastCase: input.Note,
	cases.SendHome:     input.SentHome,
	cases.TellReturn:   input.Told,
	cases.TestFamily:   input.Advised,
	cases.WelcomeBack:  input.WelcomedBack,
}

// tickOf finds the latest of some actions that ticks a task off. It returns nil if the task is open, or no action fits.
func tickOf(task cases.Task, actions []cohort.LoggedAction) *Tick {
	for _, action := range slices.Backward(actions) {
		if action.Date == task.Done && action.Kind == tickedBy[task.Kind] && slices.Contains(action.People, task.Person) {
			return &Tick{Event: action.Seq, People: len(action.People)}
		}
	}
	return nil
}
