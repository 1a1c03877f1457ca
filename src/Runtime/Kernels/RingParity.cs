using System.Numerics;
using System.Runtime.InteropServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Kernels;

/// <summary>Places many roughly known points against one small area at once, by running each edge past a vector of them.</summary>
internal static class RingParity
{
    public const long Outside = 0,
        Inside = -1,
        InDoubt = 1;

    /// <summary>Past this many edges, the shape's own tree is quicker.</summary>
    public const int MostEdges = 256;

    /// <summary>
    /// The spans must be padded to whole vectors. Each coordinate may be off by <paramref name="error"/>, which must far exceed
    /// the rounding of doubles. A point that could then lie on either side of any edge's line is left in doubt.
    /// </summary>
    public static void Locate(ReadOnlySpan<double> xs, ReadOnlySpan<double> ys, double error, EdgeTree edges, Span<long> results)
    {
        var (vertices, kinds) = (edges.Vertices, edges.Kinds);
        Span<long> doubts = stackalloc long[256];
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
        ReadOnlySpan<double> xs,
        ReadOnlySpan<double> ys,
        double error,
        Span<long> parities,
        Span<long> doubts
    )
    {
        var (low, high) = a.Y <= b.Y ? (a, b) : (b, a);
        Vector<double> lowX = new(low.X),
            lowY = new(low.Y),
            highY = new(high.Y),
            run = new(high.X - low.X),
            rise = new(high.Y - low.Y);
        Vector<double> doubt = new((Math.Abs(high.X - low.X) + (high.Y - low.Y)) * error + 1e-290);
        var allParities = MemoryMarshal.Cast<long, Vector<long>>(parities);
        var allDoubts = MemoryMarshal.Cast<long, Vector<long>>(doubts)[..allParities.Length];
        var allX = MemoryMarshal.Cast<double, Vector<double>>(xs)[..allParities.Length];
        var allY = MemoryMarshal.Cast<double, Vector<double>>(ys)[..allParities.Length];
        for (int i = 0; i < allParities.Length; i++)
        {
            Vector<double> y = allY[i],
                side = run * (y - lowY) - rise * (allX[i] - lowX);
            allParities[i] ^= Vector.LessThanOrEqual(lowY, y) & Vector.LessThan(y, highY) & Vector.GreaterThan(side, Vector<double>.Zero);
            allDoubts[i] |= Vector.LessThanOrEqual(Vector.Abs(side), doubt);
        }
    }
}
