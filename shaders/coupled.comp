#version 450
// Several sweeps of op.Coupled. A workgroup iterates a tile, whose rim goes stale by two pixels a sweep and
// is not written. Each invocation keeps the 24 channels of one pixel in registers, so only the links
// in space pass through shared memory. Compile with ACROSS and DOWN, the pixels of a tile.
#include "common.glsl"

layout(local_size_x = ACROSS, local_size_y = DOWN) in;

layout(push_constant) uniform Arguments {
    ivec3 firstGroup;
    int sweeps;
    ivec2 size;
    float scaleLink, orientationLink, factor;
};

SOURCE(0, float, source);
SOURCE(1, float, links);
SOURCE(2, float, start);

const int SCALES = 3;

// They are used in turn, so an exchange needs only one barrier.
shared vec4 offered[2][ACROSS * DOWN];

// By colour and scale: the four orientations that move in the same half of a sweep, in their order.
// All of a sample's neighbours have the other colour, and those in space and scale the same component.
vec4 f[2][SCALES], inflow[2][SCALES];
vec4 permeability; // to the left, right, above and below
ivec4 beside;      // the invocations there
ivec2 pixel;

#define EACH(i, count) [[unroll]] for (int i = 0; i < count; i++)

// firstOrientation is that of a vector's first component: 0 or 1.
int firstOrientation(const int colour, const int scale) { return pixel.x + pixel.y + scale + colour & 1; }

int planeOf(const int colour, const int scale, const int component) {
    return (2 * component + firstOrientation(colour, scale)) * SCALES + scale;
}

void relax(const int colour, const int scale, const float inverseOutflow) {
    const int turn = colour + scale & 1;
    vec4 other = f[1 - colour][scale];
    offered[turn][gl_LocalInvocationIndex] = other;
    barrier();
    vec4 drive = inflow[colour][scale] + orientationLink * (other + (firstOrientation(colour, scale) == 0 ? other.wxyz : other.yzwx));
    if (scale > 0) drive += scaleLink * f[1 - colour][max(scale - 1, 0)];
    if (scale < SCALES - 1) drive += scaleLink * f[1 - colour][min(scale + 1, SCALES - 1)];
    EACH(side, 4) drive += permeability[side] * offered[turn][beside[side]];
    f[colour][scale] += factor * (inverseOutflow * drive - f[colour][scale]);
}

void main() {
    const ivec2 tile = ivec2(ACROSS, DOWN);
    int rim = 2 * sweeps, area = size.x * size.y;
    ivec2 local = ivec2(gl_LocalInvocationID.xy);
    pixel = GROUP.xy * (tile - 2 * rim) - rim + local;

    // A pixel outside the image copies one inside, and is linked to nothing.
    ivec2 nearest = clamp(pixel, ivec2(0), size - 1);
    int here = nearest.y * size.x + nearest.x;
    bool inside = pixel == nearest;
    ivec2 before = ivec2(greaterThan(nearest, ivec2(0)));
    permeability = vec4(AT(links, here - before.x), AT(links, here), AT(links, area + here - before.y * size.x), AT(links, area + here));
    permeability = mix(vec4(0), permeability, bvec4(
        inside && pixel.x > 0, inside && pixel.x < size.x - 1, inside && pixel.y > 0, inside && pixel.y < size.y - 1));
    float outflowAtEnd = AT(links, 2 * area + here) + dot(permeability, vec4(1)) + 2 * orientationLink + scaleLink;
    float atEnd = 1 / outflowAtEnd, inMiddle = 1 / (outflowAtEnd + scaleLink);
    EACH(colour, 2) EACH(scale, SCALES) EACH(i, 4) {
        f[colour][scale][i] = AT(start, planeOf(colour, scale, i) * area + here);
        inflow[colour][scale][i] = AT(source, planeOf(colour, scale, i) * area + here);
    }

    // At the tile's edge a pixel stands in for its missing neighbour, which keeps the rim finite.
    beside = int(gl_LocalInvocationIndex) + ivec4(-1, 1, -ACROSS, ACROSS) * ivec4(local.x > 0, local.x < ACROSS - 1, local.y > 0, local.y < DOWN - 1);
    [[dont_unroll]] for (int sweep = 0; sweep < sweeps; sweep++) {
        EACH(colour, 2) EACH(scale, SCALES) relax(colour, scale, scale == 1 ? inMiddle : atEnd);
    }

    if (!inside || any(lessThan(local, ivec2(rim))) || any(greaterThanEqual(local, tile - rim))) return;
    EACH(colour, 2) EACH(scale, SCALES) EACH(i, 4) AT(result, planeOf(colour, scale, i) * area + here) = f[colour][scale][i];
}
