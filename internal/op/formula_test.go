package op

import "testing"

func TestSumsThatShareTheirTermsKeepFewValuesAlive(t *testing.T) {
	in := Input(Shape{Width: 40, Height: 1, Planes: 1})
	sum, squares := K(0), K(0)
	for dx := range 20 {
		term := in.Near(dx, 0).Abs()
		sum, squares = sum.Add(term), term.MulAdd(term, squares)
	}
	if registers := Stack(in.Shape, sum, squares).Op.(*Formula).Registers; registers > 4 {
		t.Errorf("they take %d registers", registers)
	}
}
