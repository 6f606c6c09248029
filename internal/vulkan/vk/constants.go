package vk

// Each constant is the C one of the same words: QueueComputeBit is VK_QUEUE_COMPUTE_BIT.
// A test holds this file and the structs against the C headers.

// Results.
const (
	Success                   = 0
	NotReady                  = 1
	Timeout                   = 2
	SuboptimalKhr             = 1000001003
	ErrorSurfaceLostKhr       = -1000000000
	ErrorOutOfDateKhr         = -1000001004
	Incomplete                = 5
	ErrorOutOfHostMemory      = -1
	ErrorOutOfDeviceMemory    = -2
	ErrorInitializationFailed = -3
	ErrorDeviceLost           = -4
	ErrorMemoryMapFailed      = -5
	ErrorLayerNotPresent      = -6
	ErrorExtensionNotPresent  = -7
	ErrorIncompatibleDriver   = -9
)

// Kinds of device.
const (
	PhysicalDeviceTypeIntegratedGpu = 1
	PhysicalDeviceTypeDiscreteGpu   = 2
	PhysicalDeviceTypeVirtualGpu    = 3
	PhysicalDeviceTypeCpu           = 4
)

// Flags and enumerations.
const (
	QueueGraphicsBit      = 1
	QueueComputeBit       = 2
	QueueTransferBit      = 4
	QueueSparseBindingBit = 8

	sharingModeConcurrent = 1

	MemoryPropertyDeviceLocalBit  = 1
	MemoryPropertyHostVisibleBit  = 2
	MemoryPropertyHostCoherentBit = 4
	MemoryPropertyHostCachedBit   = 8
	MemoryHeapDeviceLocalBit      = 1

	BufferUsageTransferSrcBit   = 0x1
	BufferUsageTransferDstBit   = 0x2
	BufferUsageUniformBufferBit = 0x10
	BufferUsageStorageBufferBit = 0x20

	DescriptorTypeUniformBuffer = 6
	DescriptorTypeStorageBuffer = 7

	PipelineStageComputeShaderBit = 0x800
	PipelineStageTransferBit      = 0x1000
	PipelineStageBottomOfPipeBit  = 0x2000
	PipelineStageHostBit          = 0x4000

	AccessUniformReadBit   = 0x8
	AccessShaderReadBit    = 0x20
	AccessShaderWriteBit   = 0x40
	AccessTransferReadBit  = 0x800
	AccessTransferWriteBit = 0x1000
	AccessHostReadBit      = 0x2000

	apiVersion1_1                                      = 1<<22 | 1<<12
	shaderStageComputeBit                              = 0x20
	pipelineBindPointCompute                           = 1
	queryTypeTimestamp                                 = 2
	queryResult_64Bit                                  = 1
	pipelineCreateCaptureStatisticsBitKhr              = 0x40
	pipelineCreateCaptureInternalRepresentationsBitKhr = 0x80
	instanceCreateEnumeratePortabilityBitKhr           = 1

	debugUtilsMessageSeverityWarningBitExt              = 0x100
	debugUtilsMessageSeverityErrorBitExt                = 0x1000
	debugUtilsMessageTypeValidationBitExt               = 2
	validationFeatureEnableSynchronizationValidationExt = 4
)

// Presentation.
const (
	FormatR8g8b8a8Unorm        = 37
	FormatR8g8b8a8Srgb         = 43
	FormatB8g8r8a8Unorm        = 44
	FormatB8g8r8a8Srgb         = 50
	ColorSpaceSrgbNonlinearKhr = 0
	ImageUsageTransferDstBit   = 2

	surfaceTransformIdentityBitKhr = 1
	presentModeFifoKhr             = 2
	imageAspectColorBit            = 1
	imageLayoutUndefined           = 0
	imageLayoutTransferDstOptimal  = 7
	imageLayoutPresentSrcKhr       = 1000001002
	queueFamilyIgnored             = 1<<32 - 1
)

const (
	structureTypeApplicationInfo                                       = 0
	structureTypeInstanceCreateInfo                                    = 1
	structureTypeDeviceQueueCreateInfo                                 = 2
	structureTypeDeviceCreateInfo                                      = 3
	structureTypeSubmitInfo                                            = 4
	structureTypeMemoryAllocateInfo                                    = 5
	structureTypeFenceCreateInfo                                       = 8
	structureTypeSemaphoreCreateInfo                                   = 9
	structureTypeQueryPoolCreateInfo                                   = 11
	structureTypeBufferCreateInfo                                      = 12
	structureTypeShaderModuleCreateInfo                                = 16
	structureTypePipelineCacheCreateInfo                               = 17
	structureTypePipelineShaderStageCreateInfo                         = 18
	structureTypeComputePipelineCreateInfo                             = 29
	structureTypePipelineLayoutCreateInfo                              = 30
	structureTypeDescriptorSetLayoutCreateInfo                         = 32
	structureTypeDescriptorPoolCreateInfo                              = 33
	structureTypeDescriptorSetAllocateInfo                             = 34
	structureTypeWriteDescriptorSet                                    = 35
	structureTypeCommandPoolCreateInfo                                 = 39
	structureTypeCommandBufferAllocateInfo                             = 40
	structureTypeCommandBufferBeginInfo                                = 42
	structureTypeImageMemoryBarrier                                    = 45
	structureTypeMemoryBarrier                                         = 46
	structureTypeSwapchainCreateInfoKhr                                = 1000001000
	structureTypePresentInfoKhr                                        = 1000001001
	structureTypePhysicalDeviceProperties_2                            = 1000059001
	structureTypePhysicalDevicePciBusInfoPropertiesExt                 = 1000212000
	structureTypePhysicalDevicePipelineExecutablePropertiesFeaturesKhr = 1000269000
	structureTypePipelineExecutableInfoKhr                             = 1000269003
	structureTypePipelineExecutableStatisticKhr                        = 1000269004
	structureTypePipelineExecutableInternalRepresentationKhr           = 1000269005
	structureTypeDebugUtilsMessengerCreateInfoExt                      = 1000128004
	structureTypeValidationFeaturesExt                                 = 1000247000
)
