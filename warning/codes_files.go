package warning

// Codes for reading any file.
var (
	// GuessedEncoding: the file is not UTF-8, and was read as Windows-1252.
	GuessedEncoding = declare("guessed-encoding", Caution)
	// GuessedHeader: a line with one cell is taken for the header, or a first id looks like a heading.
	GuessedHeader = declare("guessed-header", Caution)
	// GuessedColumn: a column's meaning is guessed from its place, or differs from the cohort's convention.
	GuessedColumn = declare("guessed-column", Caution)
	// UnreadColumn: a column that seems to matter is not read.
	UnreadColumn = declare("unread-column", Caution)
	// UnreadRow: a row is taken for a remark, a title or a heading, and is not read.
	UnreadRow = declare("unread-row", Caution)
	// UnreadSheet: a sheet that seems to matter is not read.
	UnreadSheet = declare("unread-sheet", Caution)
	// SplitPool: the members of one pool differ in a way that suggests two pools with one name, or a pool has two dates.
	SplitPool = declare("split-pool", Caution)
	// OtherDay: the file seems to be of another day than the one that it is used for.
	OtherDay = declare("other-day", Caution)
	// SeveralDiseases: the tests or targets are for different diseases, or for an unexpected one.
	SeveralDiseases = declare("several-diseases", Caution)
	// UnclearCell: a cell is not understood, and is ignored or given a default.
	UnclearCell = declare("unclear-cell", Caution)
	// GuessedResult: a cell that could mean two things was read as negative, or as missing.
	GuessedResult = declare("guessed-result", Caution)
	// ResultAgainstCt: a row's stated result and its Ct disagree.
	ResultAgainstCt = declare("result-against-ct", Caution)
	// NoRows: the file gives no rows.
	NoRows = declare("no-rows", Caution)
	// SomeRowsUndated: some rows have a date, and other rows have none.
	SomeRowsUndated = declare("some-rows-undated", Caution)
	// DecimalID: an id such as 17.0 is not the same as the id 17.
	DecimalID = declare("decimal-id", Caution)
	// OptionUnused: an option for reading does not apply to the file.
	OptionUnused = declare("option-unused", Caution)
	// LeftOutOfPool: a layout's row is not counted, because its barcode was not read or its transfer failed.
	LeftOutOfPool = declare("left-out-of-pool", Caution)
	// FlaggedSample: the file reports a fault in a sample, so the sample counts as missing or rejected.
	FlaggedSample = declare("flagged-sample", Caution)
	// GuessedList: a cell of a layout is read as a list of ids.
	GuessedList = declare("guessed-list", Caution)
)

// Codes for reading the export of a qPCR instrument.
var (
	// FlaggedTest: the file reports a fault in a test, so a negative there is invalid.
	FlaggedTest = declare("flagged-test", Caution)
	// AmplifiedButOmitted: wells that the export marks as omitted have amplified.
	AmplifiedButOmitted = declare("amplified-but-omitted", Caution)
	// NoResult: samples are in the export without a result, which is not read as negative.
	NoResult = declare("no-result", Caution)
	// ControlMissing: a declared control is not in the file.
	ControlMissing = declare("control-missing", Caution)
	// ControlFailed: a plate's control failed, or is in doubt.
	ControlFailed = declare("control-failed", Caution)
	// Inhibited: a well's internal control did not amplify.
	Inhibited = declare("inhibited", Caution)
	// OtherTargetAmplified: a pool is negative, but a target that was not asked for amplified.
	OtherTargetAmplified = declare("other-target-amplified", Caution)
	// ReactionsDisagree: the replicates or the targets of one pool disagree.
	ReactionsDisagree = declare("reactions-disagree", Caution)
	// TargetMissing: a pool was not measured for every target.
	TargetMissing = declare("target-missing", Caution)
	// TargetLikeControl: a chosen target looks like an internal control.
	TargetLikeControl = declare("target-like-control", Caution)
	// RunOfOtherDay: the export's own date is before the date of its results, or long after.
	RunOfOtherDay = declare("run-of-other-day", Severe)
	// GuessedPlateMap: wells without names are taken to hold the pools in order.
	GuessedPlateMap = declare("guessed-plate-map", Caution)
)
