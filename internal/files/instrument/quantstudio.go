package instrument

// quantStudio is also StepOne, Design & Analysis and Diomni. Most of their flags,
// such as NOAMP and EXPFAIL, are raised by every negative.
var quantStudio = &Instrument{
	Name: "QuantStudio or StepOne", Signs: []string{"task"}, EmptyCt: true,
	Alarms:   "nosignal badrox",
	Sheets:   []string{"Results", "Primary_result"},
	Verdicts: []string{"Well Call", "Sample Call", "Control Status"},
}
