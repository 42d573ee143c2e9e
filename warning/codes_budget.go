package warning

// Codes for a plan on a budget.
var (
	// NothingToSpend: the date is no test day, or the week's budget is spent, so the plan has no pools.
	NothingToSpend = declare("nothing-to-spend", Info)
	// OverBudget: the week has had more tests or samples than its budget allows.
	OverBudget = declare("over-budget", Caution)
	// SamplesUntested: some samples have been taken or asked for, but the budget has no tests for them.
	SamplesUntested = declare("samples-untested", Caution)
	// OtherPeopleInvited: the date has an invitation already, and the plan asks other people.
	OtherPeopleInvited = declare("other-people-invited", Caution)
	// RetestsUncapped: individual retests are to follow the plan. They count against the budget, but no plan limits them.
	RetestsUncapped = declare("retests-uncapped", Info)
	// FollowUpCutShort: the week's budget has too few tests left for all the pools that are needed.
	FollowUpCutShort = declare("follow-up-cut-short", Caution)
)
