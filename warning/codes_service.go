package warning

// Codes for running a programme: registers, cases, names and the daemon's routes.
var (
	// SampledWhileIsolating: a register has people who should be at home.
	SampledWhileIsolating = declare("sampled-while-isolating", Caution)
	// SampledNonMember: a register has people who have left, or have not joined yet.
	SampledNonMember = declare("sampled-non-member", Caution)
	// CorrectionUndone: a file is sent again after it was corrected, and so undoes the correction.
	CorrectionUndone = declare("correction-undone", Severe)
	// CaseUndone: a person is no longer a case, and has not been told.
	CaseUndone = declare("case-undone", Severe)
	// NamesNotKept: the rows are logged, but the names and phone numbers could not be stored.
	NamesNotKept = declare("names-not-kept", Caution)
	// NamesErased: a list has the names of people whose names were erased for good.
	NamesErased = declare("names-erased", Info)
	// NamesSlipped: a list gives people the names or phone numbers that other people had.
	NamesSlipped = declare("names-slipped", Severe)
	// NamesCleared: a list has empty cells for people who have a name or a phone number.
	NamesCleared = declare("names-cleared", Caution)
	// NamesUnavailable: the names file is damaged, or belongs to another log.
	NamesUnavailable = declare("names-unavailable", Caution)
	// ErasuresUnknown: a backup is restored over a log whose erasures cannot be read.
	ErasuresUnknown = declare("erasures-unknown", Caution)
	// NoPreview: the effect of an upload on the calls cannot be worked out.
	NoPreview = declare("no-preview", Caution)
	// Redelivered: a broker delivered an input that is logged already.
	Redelivered = declare("redelivered", Info)
	// NoDaemon: an input was sent to a cohort that no daemon owns.
	NoDaemon = declare("no-daemon", Caution)
	// BrokerFault: the message broker reported a fault.
	BrokerFault = declare("broker-fault", Caution)
	// Unsigned: events are added without a signature to a signed log.
	Unsigned = declare("unsigned", Caution)
)

// Codes for the notes of an explanation.
var (
	// NotLatestRound: a later round has results, but no calls yet.
	NotLatestRound = declare("not-latest-round", Caution)
	// OnlyListed: the person is on the list of people, and in no other input.
	OnlyListed = declare("only-listed", Info)
	// NoWorkings: a part of the explanation cannot be given.
	NoWorkings = declare("no-workings", Info)
	// LogContradiction: the log's decision differs from the log's iteration.
	LogContradiction = declare("log-contradiction", Severe)
)

// Codes for researchers' commands: exporting a study, scoring, experiments and new denoisers.
var (
	// UnusedResults: an exported study sets aside results that no decision uses.
	UnusedResults = declare("unused-results", Info)
	// PeopleAdded: an exported study's list of people gains people whom the log's list lacks.
	PeopleAdded = declare("people-added", Info)
	// StudyMayDiffer: a run of an exported study may give other calls than the log has.
	StudyMayDiffer = declare("study-may-differ", Caution)
	// UnscoredInfections: the truth has infections on days and people without calls.
	UnscoredInfections = declare("unscored-infections", Caution)
	// NobodyInfected: the scored rounds have no infection.
	NobodyInfected = declare("nobody-infected", Caution)
	// RoundsOutsideTruth: scored rounds lie outside the dates of the truth.
	RoundsOutsideTruth = declare("rounds-outside-truth", Caution)
	// EasyOutbreak: a simulated outbreak has many rounds without an infection.
	EasyOutbreak = declare("easy-outbreak", Caution)
	// OffTargetOutbreak: simulated outbreaks are far from the prevalence that was asked for.
	OffTargetOutbreak = declare("off-target-outbreak", Caution)
	// ShadowsBuiltin: a new denoiser has the name of a built-in denoiser, and takes its place.
	ShadowsBuiltin = declare("shadows-builtin", Caution)
	// ScaffoldIncomplete: a new denoiser's folder needs a further step before it builds.
	ScaffoldIncomplete = declare("scaffold-incomplete", Caution)
)
