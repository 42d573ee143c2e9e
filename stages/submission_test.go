package stages

import (
	"reflect"
	"testing"

	"github.com/gtpipe/gtpipe/input"
)

// A field that forIntake forgot would be accepted and then ignored.
func TestEveryFieldOfASubmissionReachesIntake(t *testing.T) {
	full := Submission{
		Actor: "lab", Settings: &input.Settings{}, SettingsFrom: input.FirstDay, Tables: []*input.Table{{}}, Mode: Replace, Strict: true,
		RealPeople: []string{"water"}, Conventions: []input.Convention{{}}, Close: []input.Day{1}, CloseAll: true, Retry: []input.Day{2},
		Retract: 3, Reason: "why", KeepTested: true, Actions: []input.Action{{}}, DryRun: true, LogAgain: true, Blind: true, Seen: 4,
		Invitation: &Invitation{Date: 5},
	}
	given, passed := reflect.ValueOf(full), reflect.ValueOf(full.forIntake())
	for field, value := range given.Fields() {
		twin := passed.FieldByName(field.Name)
		if value.IsZero() {
			t.Errorf("this test gives no %s", field.Name)
		} else if !twin.IsValid() || !reflect.DeepEqual(twin.Convert(field.Type).Interface(), value.Interface()) {
			t.Errorf("%s does not reach intake", field.Name)
		}
	}
}
