package instrument

// quantStudio is also StepOne, Design & Analysis and Diomni. Most of their flags,
// such as NOAMP and EXPFAIL, are raised by every negative.
var quantStudio = &Instrument{
	Name: "QuantStudio or StepOne", Signs: []string{"task"}, EmptyCt: true,
	Alarms: "nosignal badrox",
	Own: `well sample-color target-color quantity baseline-start baseline-end amp-score tm1 tm2 tm3 tm4 y-intercept r2 slope efficiency rn delta-rn
		ampnc ampscore blfail ctfail cqconf drnmin expfail highqt highsd mtp noamp noise offscale outlierrg prfdrop prflow spike tholdfail`,
	Sheets:   []string{"Results", "Primary_result"},
	Verdicts: []string{"Well Call", "Sample Call", "Control Status"},
}
