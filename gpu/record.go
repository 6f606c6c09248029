package gpu

import (
	"github.com/bipole/bipole/internal/vulkan/gpuplan"
	"github.com/bipole/bipole/internal/vulkan/vk"
)

// The two sides of a barrier between commands, and the far side of the one before the host reads.
var (
	deviceWrites = vk.Scope{
		Stages: vk.PipelineStageComputeShaderBit | vk.PipelineStageTransferBit,
		Access: vk.AccessShaderWriteBit | vk.AccessTransferWriteBit,
	}
	deviceUses = vk.Scope{
		Stages: deviceWrites.Stages,
		Access: deviceWrites.Access | vk.AccessShaderReadBit | vk.AccessUniformReadBit | vk.AccessTransferReadBit,
	}
	copyWrites = vk.Scope{Stages: vk.PipelineStageTransferBit, Access: vk.AccessTransferWriteBit} // all that a transfer queue knows
	hostReads  = vk.Scope{Stages: vk.PipelineStageHostBit, Access: vk.AccessHostReadBit}
)

// recording is a plan as command buffers over one lane's blocks.
type recording struct {
	pool        vk.CommandPool
	descriptors vk.DescriptorPool
	submissions []vk.CommandBuffer
}

func (l *lane) discard(r *recording) {
	if l.hung.Load() {
		return
	}
	l.vk.Destroy(r.pool, r.descriptors)
}

type recorder struct {
	*lane
	*recording
	compiled []vk.Pipeline // for each of the plan's shaders
}

func (l *lane) record(plan *gpuplan.Plan, compiled []vk.Pipeline) (*recording, error) {
	r := recorder{l, &recording{}, compiled}
	if err := r.recordPlan(plan); err != nil {
		l.discard(r.recording)
		return nil, err
	}
	return r.recording, nil
}

func (r *recorder) recordPlan(plan *gpuplan.Plan) (err error) {
	if r.pool, err = r.vk.NewCommandPool(r.computing.family); err != nil {
		return err
	}
	if r.descriptors, err = r.vk.NewDescriptorPool(r.pipelines.layout, max(1, plan.Counts.Dispatches)); err != nil {
		return err
	}
	for i, submission := range plan.Submissions {
		if err := r.recordSubmission(submission, i == len(plan.Submissions)-1); err != nil {
			return err
		}
	}
	return nil
}

func (r *recorder) recordSubmission(dispatches []gpuplan.Command, last bool) error {
	commands, err := r.vk.Begin(r.pool)
	if err != nil {
		return err
	}
	commands.ResetTimestamps(r.timestamps, moments)
	r.timestamp(commands, began)
	for _, c := range dispatches {
		if c.Barrier {
			commands.Barrier(deviceWrites, deviceUses)
		}
		if err := r.dispatch(commands, c); err != nil {
			return err
		}
	}
	r.timestamp(commands, computed)
	if last && !r.limits.Staging {
		commands.Barrier(deviceWrites, hostReads)
	}
	r.submissions = append(r.submissions, commands)
	return commands.End()
}

func (r *recorder) timestamp(commands vk.CommandBuffer, moment int) {
	if r.timestampBits > 0 {
		commands.Timestamp(r.timestamps, moment)
	}
}

// dispatch binds exactly the ranges that the barriers were derived from, so the validation layer can check them.
func (r *recorder) dispatch(commands vk.CommandBuffer, c gpuplan.Command) error {
	bindings := []vk.DescriptorBufferInfo{r.blocks.locate(c.Uniform), r.blocks.locate(c.Result)}
	for _, source := range c.Sources {
		bindings = append(bindings, r.blocks.locate(source))
	}
	set, err := r.vk.NewDescriptorSet(r.descriptors, r.pipelines.layout, bindings)
	if err == nil {
		commands.Dispatch(r.compiled[c.Shader], r.pipelines.layout, set, c.Push, c.Groups)
	}
	return err
}

// recordCopies fills the lane's buffer for transfers.
func (l *lane) recordCopies(copies []gpuplan.Command, staging *blocks) error {
	if err := l.transfer.Restart(l.copies); err != nil {
		return err
	}
	both := l.blocks
	both[gpuplan.Staging] = staging[gpuplan.Staging]
	for _, c := range copies {
		l.transfer.Copy(both.locate(c.Result), both.locate(c.Sources[0]))
	}
	l.transfer.Barrier(copyWrites, hostReads)
	return l.transfer.End()
}

func (b *blocks) locate(at gpuplan.Range) vk.DescriptorBufferInfo {
	if at.Size == 0 {
		return vk.DescriptorBufferInfo{}
	}
	return vk.DescriptorBufferInfo{Buffer: b[at.Space][at.Block].buffer, Offset: uint64(at.Offset), Range: uint64(at.Size)}
}
