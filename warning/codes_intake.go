package warning

// Codes for a submission that is held against the cohort's log.
var (
	// RepeatedRows: a file has the same row more than once.
	RepeatedRows = declare("repeated-rows", Info)
	// RowsKept: an edited file lacks rows that stay in force.
	RowsKept = declare("rows-kept", Caution)
	// PastRevised: undated rows change, so past rounds are decoded again.
	PastRevised = declare("past-revised", Caution)
	// PositiveTakenBack: a result corrects an earlier positive of the same date.
	PositiveTakenBack = declare("positive-taken-back", Caution)
	// PoolsGrown: pools that had members get more members.
	PoolsGrown = declare("pools-grown", Caution)
	// TestedPoolsChanged: the members of pools change after the pools have results.
	TestedPoolsChanged = declare("tested-pools-changed", Caution)
	// EarlyResults: results came before their layout, and name samples that the layout lacks.
	EarlyResults = declare("early-results", Caution)
	// PooledWithoutConsent: a layout brings in a person who has refused testing.
	PooledWithoutConsent = declare("pooled-without-consent", Severe)
	// UnlistedPerson: rows name a person who is not on the list of people.
	UnlistedPerson = declare("unlisted-person", Severe)
	// UnknownPool: a result names a pool that the round's layout lacks.
	UnknownPool = declare("unknown-pool", Severe)
	// UndatedResult: a result has no date, although the layouts have dates.
	UndatedResult = declare("undated-result", Severe)
	// NoPoolsYet: a result's round has no layout yet.
	NoPoolsYet = declare("no-pools-yet", Caution)
	// OtherRoundWaits: results are dated a day without a layout, while a round of a nearby day lacks the results of those very pools.
	OtherRoundWaits = declare("other-round-waits", Severe)
	// FarDate: a date lies more than half a year from every other date.
	FarDate = declare("far-date", Severe)
	// FiledAsRetests: individual results were moved to the date of an earlier sample.
	FiledAsRetests = declare("filed-as-retests", Caution)
	// FiledAsNewSamples: individual results soon after a round do not count as its retests.
	FiledAsNewSamples = declare("filed-as-new-samples", Caution)
	// RetestOwed: a test counts as a new sample, although the retest of an earlier sample of the same person never came.
	RetestOwed = declare("retest-owed", Severe)
	// UnaskedPositive: a person whom the round cleared has a positive test of the same sample.
	UnaskedPositive = declare("unasked-positive", Severe)
	// FileReused: the same file gave the results of another round.
	FileReused = declare("file-reused", Severe)
	// LeaverOverridden: a later list of people keeps a leaver as a member.
	LeaverOverridden = declare("leaver-overridden", Caution)
	// UndatedJoiners: people are added without a date, so past rounds list them too.
	UndatedJoiners = declare("undated-joiners", Caution)
	// RoundsEmptied: a retraction leaves rounds without results.
	RoundsEmptied = declare("rounds-emptied", Caution)
	// DatedAhead: a result is dated later than today.
	DatedAhead = declare("dated-ahead", Severe)
	// AntigenOfTube: an antigen test is said to be of the sample of an earlier round.
	AntigenOfTube = declare("antigen-of-tube", Severe)
	// RowsStillInForce: a retraction changes nothing on some dates, because another upload has the same rows.
	RowsStillInForce = declare("rows-still-in-force", Caution)
)
