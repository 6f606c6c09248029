package op

import (
	"testing"
)

// recipe holds what a small program is made from.
type recipe struct {
	width, dx, plane, steps, first int
	tap, blur, relax               float64
	seed                           uint32
	how                            Combine
	rectify, swapped               bool

	constant float64
	weight   float32
}

func (r recipe) program() *Program {
	in := Input(Shape{8 + r.width, 8, 3})
	one := Map(in.WithPlanes(1), in.PlaneNear(r.plane, r.dx, 0).Times(r.constant).Add(Uniform(r.seed)))
	filtered := Crop(Blur(Bank(one, []Kernel{{{Weight: r.tap}}}), 1+r.blur), r.first, 0, in.Width, in.Height)
	if r.swapped {
		one, filtered = filtered, one
	}
	diffused := Jacobi(filtered, in, RedBlack(one, in, one, []float64{r.relax}), 1+r.steps)
	layer := Convolve([]float32{r.weight, 0, 0, 0}, r.rectify, Term{Source: diffused, Weights: []float32{0, r.weight, 0, 0}})
	return NewProgram([]*Image{in}, Reduce(Total+r.how, layer))
}

func TestProgramsShareAPlanOnlyIfTheirNumbersAloneDiffer(t *testing.T) {
	var plans Plans[int]
	made := 0
	planOf := func(r recipe) int {
		number, _ := plans.For(r.program(), func(*Program) (int, error) {
			made++
			return made, nil
		})
		return number
	}
	for _, r := range []recipe{{}, {constant: 2}, {weight: 3}} {
		if planOf(r) != 1 {
			t.Errorf("%+v is planned anew", r)
		}
	}
	for i, r := range []recipe{
		{width: 1}, {dx: 1}, {plane: 1}, {steps: 1}, {first: 1}, {tap: 1}, {blur: -0.1}, {relax: 1}, {seed: 1}, {how: 1}, {rectify: true}, {swapped: true},
	} {
		if planOf(r) != 2+i {
			t.Fatalf("%+v takes another's plan", r)
		}
	}
}

func TestPlanningHoldsUpNoOtherStructureAndAProgramKeepsItsPlan(t *testing.T) {
	var plans Plans[int]
	first := recipe{}.program()
	_, _ = plans.For(first, func(*Program) (int, error) {
		for width := range 2 * keptPlans {
			_, _ = plans.For(recipe{width: 1 + width}.program(), func(*Program) (int, error) { return 2, nil })
		}
		return 1, nil
	})
	anew := func(*Program) (int, error) { return 3, nil }
	own, _ := plans.For(first, anew)
	if twins, _ := plans.For(recipe{}.program(), anew); own != 1 || twins != 3 {
		t.Errorf("the program has plan %d, and its twin %d", own, twins)
	}
}
