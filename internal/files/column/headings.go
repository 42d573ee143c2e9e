// Package column knows the columns of each kind of table, and finds them by their headings.
package column

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/files/cellvalue"
)

// Field is something that a column can hold.
type Field int

// The fields.
const (
	Date Field = iota
	Pool
	Person
	PersonA
	PersonB
	Family
	Risk
	Minutes
	Proximity
	Result
	Ct
	Well
	Target
	Dye
	Task
	Omit
	Include
	Probability
	Call
	Revision
	Joined
	Left
	Present
	Away
	Name
	FirstName
	LastName
	Phone
	Barcode
	State
	Test
	SampleDate
	Plate
	Distance
	Time
	Consent
	FieldCount
)

// FieldNames are our own headings.
var FieldNames = [FieldCount]string{
	"date", "pool", "person", "person_a", "person_b", "family", "risk", "minutes", "proximity", "result", "ct",
	"well", "target", "dye", "task", "omit", "include", "probability", "call", "revision",
	"joined", "left", "present", "absent", "name", "first_name", "last_name", "phone", "barcode", "state", "test", "sample_date",
	"plate", "distance", "time", "consent",
}

func (f Field) String() string { return FieldNames[f] }

// Headings, in ranks separated by |. A column of an earlier rank wins, and two
// of the best rank are refused.
const (
	dateHeadings = `date | collection-date sample-date sampling-date date-collected collected swab-date contact-date date-of-contact
		| test-date date-tested date-of-test round-date datum fecha | day datetime timestamp when run-date result-date`
	personHeadings = `person | person-id | participant participant-id subject subject-id patient patient-id individual individual-id
		employee employee-id student student-id staff-id member member-id pseudonym | sample sample-id | id identifier
		| pupil-id pupil-number pupil-no learner-id student-number student-no admission-number admission-no upn staff-number employee-number
		| sample-name sample-number sample-no specimen specimen-id probe barcode | name full-name | pupil`
	poolHeadings   = `pool | pool-id | pool-name | pool-number pool-no pool-nr pool-num pool-barcode pool-label`
	resultHeadings = `result | results test-result pool-result pcr-result final-result outcome ergebnis résultat resultado
		| interpretation | call | status | positive detected infected | pcr`
	plateHeadings = `plate-barcode | plate-id | plate | plate-name | plate-no plate-number | pcr-plate | run-id | run | run-name
| experiment-name | experiment | file-name | batch-id | batch`
	ctHeadings = `ct cq cp crt | ct-value cq-value cp-value ct-wert cycle-threshold threshold-cycle crossing-point quantification-cycle`
)

// Schema is the columns of one kind of table.
type Schema struct {
	// headings gives the field of each heading's cell.Key, and its rank.
	headings map[string]Candidate
	// details does the same for detailHeadings.
	details map[string]Field
	Uses    [FieldCount]bool
	// Needs lists sets of fields; the table must have one field of each set.
	Needs [][]Field
}

// Candidate is the field that a heading stands for, and how well.
type Candidate struct {
	Field Field
	rank  int
}

func newSchema(headings map[Field]string, needs ...[]Field) *Schema {
	s := &Schema{headings: map[string]Candidate{}, Needs: needs}
	for f, ranks := range headings {
		s.Uses[f] = true
		for rank, list := range strings.Split(ranks, "|") {
			for key := range cellvalue.NewWords(list) {
				s.headings[key] = Candidate{f, rank}
			}
		}
	}
	return s
}

// pairHeadings gives person_a, id1 and the like, for one side of a contact.
func pairHeadings(letter, digit string) (list string) {
	for _, noun := range strings.Fields("person id person-id participant subject individual name user badge tag node employee student sample") {
		list += " " + noun + letter + " " + noun + digit + " " + noun + letter + "id " + noun + digit + "id"
	}
	return list + " | " + letter
}

// Schemas has the columns of each kind.
var Schemas = map[input.Kind]*Schema{
	input.People: newSchema(map[Field]string{
		Date:   "date | valid-from effective-date",
		Person: personHeadings + " | people persons ids samples names",
		Family: `family | family-id | household household-id hh hh-id familie haushalt famille familia hogar
			| house home flat apartment | room dorm dormitory bubble | group group-id | class department dept team | family-no household-no household-number`,
		Risk: "risk | prior prior-probability risk-score risiko | probability",
	}, []Field{Person}),
	input.Samples: newSchema(map[Field]string{Date: dateHeadings, Person: personHeadings}, []Field{Person}),
	input.Contacts: newSchema(map[Field]string{
		Date:      dateHeadings + " | time t | time-step",
		PersonA:   pairHeadings("a", "1") + " | i from source first-person | " + personHeadings + " index index-case case who",
		PersonB:   pairHeadings("b", "2") + " | j to target second-person | contact contact-id contact-person contact-name other other-person with met met-with",
		Minutes:   "minutes | min mins minuten duration contact-minutes contact-duration dauer durée duración | seconds secs hours | length",
		Proximity: "proximity | closeness prox nähe",
		Distance:  "distance | dist abstand",
	}, []Field{PersonA}, []Field{PersonB}),
	input.Pools: newSchema(map[Field]string{
		Date: dateHeadings,
		Pool: poolHeadings + ` | destination-barcode dest-barcode target-barcode | group group-id test test-id tube
			| destination-well dest-well target-well | well well-position`,
		Person: personHeadings + " | source-barcode source-id source-sample source-sample-id sample-barcode specimen-barcode",
	}, []Field{Pool}, []Field{Person}),
	input.Results: newSchema(map[Field]string{
		Date:    dateHeadings,
		Pool:    poolHeadings + " | sample sample-name probe probenname échantillon muestra | sample-id | name | id specimen specimen-id sample-number tube | specimen-barcode sample-barcode | barcode",
		Plate:   plateHeadings,
		Result:  resultHeadings,
		Ct:      ctHeadings,
		Well:    "well-position | well well-id wells puits pocillo | pos position",
		Target:  "target target-name ziel cible | detector detector-name gene gene-name | assay assay-name",
		Dye:     "fluor fluorophore reporter dye | channel",
		Task:    "task content inhalt contenu | sample-type well-type | type",
		Omit:    "omit omitted exclude excluded",
		Include: "include included",
		Call:    "amp-status",
	}, []Field{Pool, Well}, []Field{Result, Ct}),
	input.Status: newSchema(map[Field]string{
		Date: dateHeadings, Person: personHeadings, Result: resultHeadings, Ct: ctHeadings,
		// Only the instruments' own headings: in a list of people, "position" or "type" is something else.
		Well: "well-position | well | pos", Target: "target target-name | detector detector-name gene gene-name",
		Dye: "fluor fluorophore reporter dye", Task: "task content", Call: "amp-status",
		Omit: "omit omitted excluded", Include: "include", Plate: plateHeadings,
	}, []Field{Person}, []Field{Result, Ct}),
	input.Truth: newSchema(map[Field]string{
		Date: dateHeadings, Person: personHeadings, Result: "truth | " + resultHeadings,
	}, []Field{Person}),
}

// Calls has the columns of a table of calls.
var Calls = newSchema(map[Field]string{
	Date: "date", Person: "person", Probability: "probability", Call: "call", Revision: "revision",
}, []Field{Person}, []Field{Probability}, []Field{Call})

var (
	// unitSuffix splits "Duration (min)" and "duration_s".
	unitSuffix = regexp.MustCompile(`(?i)^(.+?)\s*(?:[(\[（](.*)[)\]）]|[ _](?:in[ _])?(s|secs?|seconds|mins?|minutes|h|hrs?|hours))$`)
	lengthUnit = regexp.MustCompile(`(?i)^(.+?)[ _(\[]+(?:in[ _])?(m|met(?:er|re)s?|cm|ft|feet)[)\]]?$`)
	// headingWord keeps "h:mm" and "person's" whole, since neither names a unit.
	headingWord = regexp.MustCompile(`[\pL\d:'’]+`)
	// MinutesAndSeconds matches a heading that says mm:ss.
	MinutesAndSeconds = regexp.MustCompile(`(?i)(?:^|[^:\pL])(?:mm?|min):s`)
	// ctSpelling also matches what is left of Cт after a wrong code page.
	ctSpelling = regexp.MustCompile(`^[CcСс](?:[^\x00-\x7f]{1,2}|[_?]{1,2}|t)$`)
	// deltaCt matches ∆Ct, whose sign cell.Key drops or a code page loses.
	deltaCt = regexp.MustCompile(`^[∆?_]+ ?[Cc]`)
	// targetCt splits "Ct N1", "C(t) E" and "N gene Cq".
	targetCt = regexp.MustCompile(`(?i)^(?:(?:c[tqpт]|c\(t\))(?:[ _-]value)?[ _:(\[-]+(.+?)[)\]]?|(?:c[tqpт])(\d)|(.+?)[ _(\[-]+(?:c[tqpт]|c\(t\))(?:[ _]value)?[)\]]?)$`)
	// statistic matches columns that are about a Ct but are not one.
	statistic = regexp.MustCompile(`(?i)mean|av(era)?g|median|mittel|moy|\bs[de]\b|std|dev|err|conf|thresh|cut|delta|[Δ∆]|\bd+$|auto|number|adjust|equiv|method|\bmin\b|\bmax\b`)
)

// LookUp says which field a heading stands for.
func (s *Schema) LookUp(heading string) (c Candidate, ok bool) {
	if heading == "" || len(heading) > 80 || cellvalue.IsWhole(heading[:1]) || deltaCt.MatchString(heading) {
		return c, false
	}
	if ctSpelling.MatchString(heading) {
		heading = "ct"
	}
	if c, ok = s.headings[cellvalue.Key(heading)]; ok {
		return c, true
	}
	if m := lengthUnit.FindStringSubmatch(heading); m != nil && s.Uses[Distance] {
		if c, ok = s.headings[cellvalue.Key(m[1])]; ok && (c.Field == Proximity || c.Field == Distance) {
			return Candidate{Distance, 0}, true
		}
	}
	if m := unitSuffix.FindStringSubmatch(strings.ReplaceAll(heading, "\n", " ")); m != nil {
		c, ok = s.headings[cellvalue.Key(m[1])]
		// In "Ct (N1)" the brackets hold a target, and in "Ct (mean)" worse.
		return c, ok && (c.Field != Ct || TargetOf(heading) == "" && !statistic.MatchString(m[2])) && (m[3] == "" || c.Field == Minutes)
	}
	return c, false
}

// minutesPerUnit finds the unit in a heading such as "Hours (total)" or
// "Duration (in seconds)". Brackets come first; without a unit it is 1.
func minutesPerUnit(heading string) float32 { return cmp.Or(timeUnitIn(heading), 1) }

// HasTimeUnit says whether a heading names a unit of time.
func HasTimeUnit(heading string) bool { return timeUnitIn(heading) != 0 }

// timeUnitIn returns the minutes in the unit that a heading names, or 0.
func timeUnitIn(heading string) float32 {
	inBrackets := heading[max(strings.IndexAny(heading, "([（"), 0):]
	for _, word := range slices.Concat([]string{heading}, headingWord.FindAllString(inBrackets+" "+heading, -1)) {
		if unit := cellvalue.TimeUnit(word); unit != 0 {
			return unit
		}
	}
	return 0
}

// metresPerUnit finds the unit in a heading such as "Distance (cm)", or gives 0.
func metresPerUnit(heading string) float32 {
	switch m := lengthUnit.FindStringSubmatch(strings.ToLower(heading)); {
	case m == nil:
		return 0
	case m[2] == "cm":
		return 0.01
	case m[2][0] == 'f':
		return 0.3048
	}
	return 1
}

// IsStatistic says whether a column is about Cts, and holds none of its own.
func IsStatistic(heading string) bool {
	return statistic.MatchString(strings.ReplaceAll(heading, "_", " "))
}

// TargetOf returns the target in a heading such as "Ct N1", or "".
func TargetOf(heading string) string {
	if len(heading) > 80 {
		return ""
	}
	m := targetCt.FindStringSubmatch(strings.NewReplacer("（", "(", "）", ")", "\n", " ").Replace(heading))
	if m == nil {
		return ""
	}
	target := m[1] + m[2] + m[3]
	if IsStatistic(target) {
		return ""
	}
	return target
}

// machineHeadings are columns that nobody types. They show that an instrument
// wrote the file, so that an empty Ct is no amplification.
var machineHeadings = cellvalue.NewWords(`fluor reporter quencher task content omit include color excluded detector detector-name target-name
	gene-name well-position amp-status cq-mean ct-mean cq-std-dev ct-sd cq-conf biological-set-name starting-quantity-sq set-point ct-threshold`)

// ByMachine says whether an instrument wrote the header.
func (c *Map) ByMachine() bool {
	return c.Instrument != nil && c.Instrument.EmptyCt || slices.ContainsFunc(c.Headings, machineHeadings.Has)
}
