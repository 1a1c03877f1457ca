using System.Numerics;
using System.Runtime.InteropServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Places many points, rounded to floats, against one small area at once, by running each edge past a vector of them.</summary>
internal static class RingParity
{
    public const int Outside = 0,
        Inside = -1,
        InDoubt = 1;

    /// <summary>Past this many edges, the shape's own tree is quicker.</summary>
    public const int MostEdges = 256;

    /// <summary>
    /// The spans must be padded to whole vectors. The box holds the points and the area, and lies within 1e17 of the origin.
    /// A point that rounding could have put on the wrong side of any edge's line is left in doubt.
    /// </summary>
    public static void Locate(ReadOnlySpan<float> xs, ReadOnlySpan<float> ys, in Box box, EdgeTree edges, Span<int> results)
    {
        // Rounding moves a point and a vertex by up to 6e-8 of their size each. The arithmetic on their differences adds the rest.
        float error = (float)(1.5e-7 * box.Magnitude + 1e-6 * Math.Max(box.Width, box.Height) + 1e-37);
        var (vertices, kinds) = (edges.Vertices, edges.Kinds);
        Span<int> doubts = stackalloc int[512];
        for (int start = 0; start < results.Length; start += doubts.Length)
        {
            var parities = results[start..Math.Min(results.Length, start + doubts.Length)];
            parities.Clear();
            doubts.Clear();
            for (int edge = 0; edge < vertices.Length; edge++)
            {
                if (kinds[edge] == EdgeKind.Ring)
                    Cross(vertices[edge], vertices[edge + 1], xs[start..], ys[start..], error, parities, doubts);
            }

            for (int i = 0; i < parities.Length; i++)
                parities[i] = doubts[i] != 0 ? InDoubt : parities[i];
        }
    }

    private static void Cross(
        Vertex a,
        Vertex b,
        ReadOnlySpan<float> xs,
        ReadOnlySpan<float> ys,
        float error,
        Span<int> parities,
        Span<int> doubts
    )
    {
        var (low, high) = a.Y <= b.Y ? (a, b) : (b, a);
        Vector<float> lowX = new((float)low.X),
            lowY = new((float)low.Y),
            highY = new((float)high.Y),
            run = new Vector<float>((float)high.X) - lowX,
            rise = highY - lowY,
            doubt = (Vector.Abs(run) + rise) * error + new Vector<float>(1e-37f);
        var allParities = MemoryMarshal.Cast<int, Vector<int>>(parities);
        var allDoubts = MemoryMarshal.Cast<int, Vector<int>>(doubts)[..allParities.Length];
        var allX = MemoryMarshal.Cast<float, Vector<float>>(xs)[..allParities.Length];
        var allY = MemoryMarshal.Cast<float, Vector<float>>(ys)[..allParities.Length];
        for (int i = 0; i < allParities.Length; i++)
        {
            Vector<float> y = allY[i],
                side = run * (y - lowY) - rise * (allX[i] - lowX);
            allParities[i] ^= Vector.LessThanOrEqual(lowY, y) & Vector.LessThan(y, highY) & Vector.GreaterThan(side, Vector<float>.Zero);
            allDoubts[i] |= Vector.LessThanOrEqual(Vector.Abs(side), doubt);
        }
    }
}
