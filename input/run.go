package input

// Run is what an instrument's export says of one plate, beside the results.
type Run struct {
	// Date is the date of the plate's rows in the table. If the rows have several dates, Date is the latest.
	Date Day
	// Plate is the export's name for the plate. It may be empty.
	Plate string
	// Time is the time of the run as the export writes it, or empty. Ran is the
	// day that Time names. Ran is Undated if Time is empty, or could name two days.
	Time string
	Ran  Day

	Verdict Verdict
	// Overridden says that the sender kept the results that the Verdict would make invalid.
	Overridden       bool
	Controls         []Control
	InternalControls []InternalControl
	// Samples has one element for each pool or person whose result was read on the plate.
	Samples []RunSample

	// Refusal, if set, is why a log must not take the run. A log that has the run already keeps it.
	Refusal *Error
}

// Verdict is what a plate's controls say of the plate.
type Verdict string

// The verdicts on a plate.
const (
	// Passed says that the plate has controls, and that no control casts doubt on the results.
	Passed Verdict = "passed"
	// Unvouched says that a control failed or is missing, so that the plate's negatives are invalid.
	Unvouched Verdict = "unvouched"
	// Contaminated says that a negative control amplified, so that all the plate's results are invalid.
	Contaminated Verdict = "contaminated"
	// Uncontrolled says that the export shows no negative control, positive control or standard.
	Uncontrolled Verdict = "uncontrolled"
)

// ControlRole is what a control well is on the plate for.
type ControlRole string

// The roles of a control.
const (
	NegativeControl ControlRole = "negative"
	PositiveControl ControlRole = "positive"
	Standard        ControlRole = "standard"
)

// Control is one target that shows infection, measured in one control well.
type Control struct {
	// Name is the sample's name, or else the well's task.
	Name         string
	Role         ControlRole
	Well, Target string
	// Ct is 0 if the well did not amplify.
	Ct float32
	// Passed says that the well did what its role asks for. An omitted well has not passed.
	Passed, Omitted bool
}

// InternalControl sums up one internal control over the wells of a plate's samples.
type InternalControl struct {
	Target string
	// Wells counts the wells in which the target was measured, and Failed those in which the control did not work.
	Wells, Failed int
	// MedianCt, LowestCt and HighestCt are over the wells that amplified. They are 0 if no well did.
	MedianCt, LowestCt, HighestCt float32
}

// RunSample says where on a plate the result of a pool or a person was read.
type RunSample struct {
	ID string
	// Well is the sample's first well, as the export names it. Row and Column count
	// from 1. Both are 0 if the well is not named like A1, as the tubes of a rotor are not.
	Well        string
	Row, Column int
	// Ct and Invalid are those of the result.
	Ct      Number
	Invalid bool
}
