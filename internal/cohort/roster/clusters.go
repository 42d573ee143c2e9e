package roster

import (
	"cmp"
	"slices"
	"strings"

	"github.com/gtpipe/gtpipe/input"
	"github.com/gtpipe/gtpipe/internal/cohort/cases"
)

// ClusterDays is how many days of new cases a cluster counts.
const ClusterDays = 14

// Cluster is a group with new cases.
type Cluster struct {
	Group   string `json:"group"`
	Value   string `json:"value"`
	Cases   int    `json:"cases"`
	Members int    `json:"members"`
}

// keyOf takes 7b and 7B for one class.
func keyOf(group, value string) [2]string { return [2]string{group, strings.ToLower(value)} }

// Clusters returns the groups that have at least so many people with a new case
// in the days up to the list's date, those with the largest share first.
func (r Roster) Clusters(list *cases.List, least int) []Cluster {
	counted, seen := map[[2]string]*Cluster{}, map[string]bool{}
	for _, c := range list.NewCases(list.Date - ClusterDays) {
		if seen[c.Person] {
			continue
		}
		seen[c.Person] = true
		for name, value := range r.Of(c.Person).Groups.All() {
			key := keyOf(name, value)
			counted[key] = cmp.Or(counted[key], &Cluster{Group: name, Value: value})
			counted[key].Value, counted[key].Cases = min(counted[key].Value, value), counted[key].Cases+1
		}
	}
	sizes := map[input.Groups]int{}
	for i := range r.Len() {
		if d := r.DetailOf(i); d.Belongs(list.Date) || seen[r.PersonIDs[i]] {
			sizes[d.Groups]++
		}
	}
	for groups, size := range sizes {
		for name, value := range groups.All() {
			if c := counted[keyOf(name, value)]; c != nil {
				c.Members += size
			}
		}
	}
	clusters := []Cluster{}
	for _, c := range counted {
		if c.Cases >= least {
			clusters = append(clusters, *c)
		}
	}
	slices.SortFunc(clusters, func(a, b Cluster) int {
		return cmp.Or(cmp.Compare(b.Cases*a.Members, a.Cases*b.Members), cmp.Compare(a.Group, b.Group), input.CompareIDs(a.Value, b.Value))
	})
	return clusters
}
