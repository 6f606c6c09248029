package gpuplan

import "slices"

// A modest card, whose estimated time decides where submissions end. One that is
// ten times slower still stays clear of the driver's reset, at about 2 s.
const (
	modestFlops     = 500e9 // a second
	modestBandwidth = 50e9  // bytes a second
	dispatchSeconds = 10e-6
)

// schedule puts commands in submissions. It is the one place where barriers are decided.
type schedule struct {
	plan          *Plan
	budget, spent float64 // seconds of a submission
	read, written []Range // since the last barrier
}

func (s *schedule) current() *[]Command { return &s.plan.Submissions[len(s.plan.Submissions)-1] }

func (s *schedule) nextSubmission() {
	s.plan.Submissions, s.spent = append(s.plan.Submissions, nil), 0
	s.plan.Counts.Submissions++
}

// ordered gives a command a barrier if it writes what is in use, or reads what is being written.
func (s *schedule) ordered(c Command) Command {
	beingWritten := func(r Range) bool { return slices.ContainsFunc(s.written, r.overlaps) }
	c.Barrier = slices.ContainsFunc(c.Sources, beingWritten) || beingWritten(c.Result) || slices.ContainsFunc(s.read, c.Result.overlaps)
	if c.Barrier {
		s.read, s.written = s.read[:0], s.written[:0]
		s.plan.Counts.Barriers++
	}
	s.read, s.written = append(s.read, c.Sources...), append(s.written, c.Result)
	return c
}

// dispatch adds a pass, in as many pieces as the budget and the limit on groups ask for.
func (s *schedule) dispatch(c Command, p pass, maxGroups int) {
	bytes := 4 * int64(p.samples)
	s.plan.Counts.Flops += p.flops
	s.plan.Counts.MemoryBytes += bytes
	perGroup := (float64(p.flops)/modestFlops + float64(bytes)/modestBandwidth) / float64(p.groups[0]*p.groups[1]*p.groups[2])

	var piece [3]int
	room := s.budget / perGroup
	for axis, groups := range p.groups {
		piece[axis] = max(1, int(min(room, float64(min(groups, maxGroups)))))
		room /= float64(piece[axis])
	}
	for z := 0; z < p.groups[2]; z += piece[2] {
		for y := 0; y < p.groups[1]; y += piece[1] {
			for x := 0; x < p.groups[0]; x += piece[0] {
				c.Groups = [3]int{min(piece[0], p.groups[0]-x), min(piece[1], p.groups[1]-y), min(piece[2], p.groups[2]-z)}
				c.Push = append(words(x, y, z), c.Push[3:]...)
				seconds := dispatchSeconds + perGroup*float64(c.Groups[0]*c.Groups[1]*c.Groups[2])
				if s.spent > 0 && s.spent+seconds > s.budget {
					s.nextSubmission()
				}
				s.spent += seconds
				*s.current() = append(*s.current(), s.ordered(c))
				s.plan.Counts.Dispatches++
			}
		}
	}
}
