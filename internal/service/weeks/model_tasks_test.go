package weeks

// task names one thing to do about one person.
type task struct{ Person, Task string }

// tasks says of each task whether it is ticked off. It leaves out tell-no-case and note-past-case, for which see checkHistoryTasks.
func (m *model) tasks(standings map[string]standing, today day) map[task]bool {
	members, tasks := m.members(today), map[task]bool{}
	// newestCase holds the start of the latest case who is isolating, by family.
	newestCase := map[string]day{}
	for person, s := range standings {
		c, r := s.latest(), members[person]
		switch s.shown.State {
		case "":
			continue
		case awaiting:
			tasks[task{person, "retest"}] = false
			continue
		case isolating:
			tasks[task{person, "send-home"}] = c.sentHome != 0
			// Neither a precaution nor a class that stands in for the family asks for tests.
			if len(c.positives) > 0 && r["family"] != "" && r["family"] != r["class"] {
				newestCase[r["family"]] = max(newestCase[r["family"]], c.since)
			}
		case released:
			if today < c.until+7 && belongs(r, today) {
				tasks[task{person, "welcome-back"}] = c.welcomed != 0
			}
		}
		if s.mustBeToldOfReturn(today) {
			tasks[task{person, "tell-return"}] = false
		} else if c.toldOfReturn == today && c.welcomed == 0 {
			tasks[task{person, "tell-return"}] = true
		}
	}
	for person, r := range members {
		since, s := newestCase[r["family"]], standings[person]
		// No test is asked of somebody whom a plan leaves out.
		if since != 0 && belongs(r, today) && r["consent"] != "no" && !s.keptOut(today) && !m.testedSince(person, since, today) {
			tasks[task{person, "test-family"}] = s.advised >= since
		}
	}
	return tasks
}

func (s standing) mustBeToldOfReturn(today day) bool {
	c := s.latest()
	return c != nil && s.shown.State != awaiting && c.sentHome != 0 && c.welcomed == 0 && c.givenUntil != c.until && today < c.givenUntil
}

// testedSince reports a test of a relative. The round that found the case does not count.
func (m *model) testedSince(person string, since, today day) bool {
	for date := since; date <= today; date++ {
		if m.hasValidTest(person, date) || date > since && m.rounds[date].calls[person] != "" {
			return true
		}
	}
	return false
}
