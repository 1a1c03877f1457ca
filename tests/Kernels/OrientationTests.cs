using System.Numerics;
using CsCheck;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Tests.Kernels;

public class OrientationTests
{
    private static readonly Gen<double> Scales = Gen.OneOf(1.0, 1e-310, 1e-160, 1e-5, 1e7, 1e49);

    [Fact]
    public void A_point_a_few_bits_off_a_line_is_on_the_side_that_big_integers_say() =>
        Gen.Select(Gen.Double[-1, 1].Array[5], Scales, Gen.Int[-2, 2])
            .Sample(
                (unit, scale, bits) =>
                {
                    Vertex a = new(unit[0] * scale, unit[1] * scale),
                        b = new(unit[2] * scale, unit[3] * scale);
                    Vertex point = new(Nudged(double.Lerp(a.X, b.X, unit[4]), bits), double.Lerp(a.Y, b.Y, unit[4]));
                    var determinant =
                        (Exact(b.X) - Exact(a.X)) * (Exact(point.Y) - Exact(a.Y))
                        - (Exact(b.Y) - Exact(a.Y)) * (Exact(point.X) - Exact(a.X));
                    Assert.Equal(determinant.Sign, Orientation.Of(a, b, point));
                },
                iter: 20_000,
                threads: 1
            );

    [Fact]
    public void A_point_a_few_bits_off_a_plane_is_on_the_side_that_big_integers_say() =>
        Gen.Select(Gen.Double[-1, 1].Array[11], Scales, Gen.Int[-2, 2])
            .Sample(
                (unit, scale, bits) =>
                {
                    Vertex3[] p = [.. unit[..9].Chunk(3).Select(xyz => new Vertex3(xyz[0], xyz[1], xyz[2]) * scale)];
                    var d = p[0] + (p[1] - p[0]) * unit[9] + (p[2] - p[0]) * unit[10];
                    d = d with { Z = Nudged(d.Z, bits) };
                    BigInteger[][] m =
                    [
                        .. new[] { p[1], p[2], d }.Select(v =>
                            new[] { Exact(v.X) - Exact(p[0].X), Exact(v.Y) - Exact(p[0].Y), Exact(v.Z) - Exact(p[0].Z) }
                        ),
                    ];
                    var determinant = Enumerable
                        .Range(0, 3)
                        .Select(i => m[0][i] * (m[1][(i + 1) % 3] * m[2][(i + 2) % 3] - m[1][(i + 2) % 3] * m[2][(i + 1) % 3]))
                        .Aggregate(BigInteger.Add);
                    Assert.Equal(determinant.Sign, Orientation.Of(p[0], p[1], p[2], d));
                },
                iter: 10_000,
                threads: 1
            );

    private static double Nudged(double value, int bits) =>
        bits == 0 ? value : Nudged(bits > 0 ? Math.BitIncrement(value) : Math.BitDecrement(value), bits - Math.Sign(bits));

    /// <summary>The value in units of the smallest double.</summary>
    private static BigInteger Exact(double value)
    {
        int shift = value == 0 ? 0 : Math.Max(0, Math.ILogB(value) - 52 + 1074);
        return new BigInteger(Math.ScaleB(value, 1074 - shift)) << shift;
    }
}
