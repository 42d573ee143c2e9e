package round

import (
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/eventlog"
	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/canonical"
	"github.com/gtpipe/gtpipe/plugins/protocol"
	"github.com/gtpipe/gtpipe/plugins/sdk"
)

// ReadsGroupsOrMembers reports whether a denoiser's rounds depend on the groups, or on the days of joining and leaving, in the list of people.
func ReadsGroupsOrMembers(d *eventlog.Denoiser) bool { return d.GetUsesGroups() || d.GetUsesEveryone() }

// listedMembers returns the listed people who are members on the round's date, if the denoiser asks for everyone.
func (r *Round) listedMembers(list *input.Table) []string {
	if !r.Denoiser.GetUsesEveryone() {
		return nil
	}
	members := make([]string, 0, list.Len())
	for row := range list.Len() {
		if list.DetailOf(row).Belongs(r.Date) {
			members = append(members, list.PersonIDs[row])
		}
	}
	return members
}

// giveGroupings sends each column of groups in which some member of the round has a group.
// Somebody who has left, or has yet to join, is in no group.
func (r *Round) giveGroupings(list *input.Table, _ *sdk.Day) bool {
	if list == nil || list.Detail == nil {
		return false
	}
	// Many people share all their groups, so each distinct set of groups is taken apart only once.
	// The set with the number 0 is empty.
	sets, numberOfSet := []input.Groups{""}, map[input.Groups]uint32{"": 0}
	setOf := make([]uint32, len(r.People))
	var names []string
	for i, row := range r.listedRows(list) {
		detail := list.Detail[row]
		if !detail.Belongs(r.Date) {
			continue
		}
		number, known := numberOfSet[detail.Groups]
		if !known {
			number = uint32(len(sets))
			sets, numberOfSet[detail.Groups] = append(sets, detail.Groups), number
			for name := range detail.Groups.All() {
				names = append(names, name)
			}
		}
		setOf[i] = number
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		if !r.sendsAsFamily(list, name) {
			r.Side.Groupings = append(r.Side.Groupings, sdk.Grouping{Name: name, Group: canonical.Gather(numberGroups(sets, name), setOf)})
		}
	}
	return r.Side.Groupings != nil
}

// numberGroups numbers, in order of appearance, the groups that some sets have in one column. A set without
// such a group gets -1. As in the search for clusters, 7b and 7B are one group.
func numberGroups(sets []input.Groups, column string) []int32 {
	numbers := make([]int32, len(sets))
	numberOf := map[string]int32{"": -1}
	for k, set := range sets {
		group := strings.ToLower(set.Get(column))
		number, known := numberOf[group]
		if !known {
			number = int32(len(numberOf) - 1)
			numberOf[group] = number
		}
		numbers[k] = number
	}
	return numbers
}

// sendsAsFamily reports whether the denoiser gets a column of groups as the families: somebody
// in the round has a family, and every member's family is just that member's group in the column.
func (r *Round) sendsAsFamily(list *input.Table, column string) bool {
	if r.Side.Family == nil {
		return false
	}
	standsIn := false
	for _, row := range r.listedRows(list) {
		family, detail := list.GroupIDs[list.Group[row]], list.Detail[row]
		if family == "" || !detail.Belongs(r.Date) {
			continue
		}
		if family != detail.Groups.Get(column) {
			return false
		}
		standsIn = true
	}
	return standsIn
}

func groupingFields(side *sdk.Round, _ *sdk.Day) [][]byte {
	// The count tells the last grouping from the fields that follow.
	fields := [][]byte{protocol.Pack([]uint32{uint32(len(side.Groupings))})}
	for _, grouping := range side.Groupings {
		fields = append(fields, []byte(grouping.Name), protocol.Pack(grouping.Group))
	}
	return fields
}
