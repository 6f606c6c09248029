// Command fit finds the weights of the despeckler's boundary network, by gradient
// descent through the filling-in, on scenes and speckle that it generates from a seed.
//
//	go run ./models/internal/fit -o models/internal/boundary/standard.weights
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/bipole/bipole/cpu"
	"github.com/bipole/bipole/internal/simd"
	"github.com/bipole/bipole/models/internal/boundary"
)

// plan is all that decides a fit's result.
type plan struct {
	seed             uint64
	steps, batch     int
	scenes, speckles int
	rate             float64
}

func main() {
	p := plan{batch: 8}
	flag.Uint64Var(&p.seed, "seed", 1, "seed of the scenes, the speckle and the first weights")
	flag.IntVar(&p.steps, "steps", 36000, "steps of descent")
	flag.IntVar(&p.scenes, "scenes", 14000, "scenes to generate")
	flag.IntVar(&p.speckles, "speckles", 600, "fields of speckle to generate")
	flag.Float64Var(&p.rate, "rate", 0.007, "the greatest learning rate")
	design := flag.String("design", boundary.Standard.Name, "the network's design")
	output := flag.String("o", "", "file for the weights")
	flag.Parse()
	if err := run(p, *design, *output); err != nil {
		fmt.Fprintln(os.Stderr, "fit:", err)
		os.Exit(1)
	}
}

func run(p plan, name, output string) error {
	design, ok := boundary.Designs[name]
	switch {
	case !ok:
		return fmt.Errorf("there is no design %q", name)
	case output == "":
		return errors.New("name a file for the weights with -o")
	case min(p.steps, p.scenes, p.speckles) < 1:
		return errors.New("-steps, -scenes and -speckles must be at least 1")
	}
	network, err := p.fit(context.Background(), design, os.Stderr)
	if err != nil {
		return err
	}
	return os.WriteFile(output, network.Encode(), 0o644)
}

func (p plan) fit(ctx context.Context, design boundary.Design, progress io.Writer) (*boundary.Network, error) {
	device, err := cpu.Open(cpu.Options{Threads: 1})
	if err != nil {
		return nil, err
	}
	defer device.Close()
	examples := newExamples(random{rand.New(rand.NewPCG(p.seed, 1))}, device, p.scenes, p.speckles)
	network := randomNetwork(design, rand.New(rand.NewPCG(p.seed, 2)))
	learner, gradient := newLearner(network), boundary.New(design)
	descent := descent{multiplier: newMultiplier(), momentum: boundary.New(design), power: boundary.New(design)}

	defer simd.RestoreMode(simd.FlushDenormals())
	usualLength, loss, reportEvery := 1.0, 0.0, max(1, p.steps/10)
	for step := 1; step <= p.steps; step++ {
		zero(gradient)
		for range p.batch {
			e, err := examples.next(ctx)
			if err != nil {
				return nil, err
			}
			loss += learner.learn(e)
			// No single example, such as one with a very bright target, may steer a step.
			size := length(learner.gradient) + 1e-20
			allowed := min(size, 2*usualLength)
			add(gradient, learner.gradient, float32(allowed/size))
			usualLength += 0.02 * (allowed - usualLength)
		}
		descent.step(network, gradient, p.rateAt(step))
		if step%reportEvery == 0 {
			fmt.Fprintf(progress, "step %d: loss %.5f\n", step, loss/float64(reportEvery*p.batch))
			loss = 0
		}
	}
	return network, nil
}

// rateAt rises for a few steps, then falls in a straight line to 0.
func (p plan) rateAt(step int) float64 {
	const warmUp = 50
	return p.rate * min(1, float64(step)/warmUp) * (1 - float64(step-1)/float64(p.steps))
}
