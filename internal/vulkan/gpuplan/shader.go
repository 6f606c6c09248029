package gpuplan

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io/fs"
)

// ShaderFiles is set by importing package shaders, so that their names are no part of the public API.
var ShaderFiles fs.FS

// Shader is one pipeline: a compiled shader's name and its specialisation constants, or a kernel.
type Shader struct {
	Name      string
	Constants []uint32
	Key       string // equal for equal shaders
	kernel    []uint32
}

// kernelShader names a kernel after its code.
func kernelShader(code []uint32) Shader {
	sum := sha256.Sum256(bytesOf(code))
	return Shader{Name: fmt.Sprintf("kernel_%x", sum[:8]), kernel: code}
}

// Code is the shader's SPIR-V.
func (s Shader) Code() ([]uint32, error) {
	if s.kernel != nil {
		return s.kernel, nil
	}
	data, err := fs.ReadFile(ShaderFiles, "spirv/"+s.Name+".spv")
	if err != nil {
		return nil, err
	}
	words := make([]uint32, len(data)/4)
	_, err = binary.Decode(data, binary.LittleEndian, words)
	return words, err
}

func bytesOf(words []uint32) []byte {
	data := make([]byte, 0, 4*len(words))
	for _, word := range words {
		data = binary.LittleEndian.AppendUint32(data, word)
	}
	return data
}
