using CsCheck;
using TopologyDsl.Indexes;
using TopologyDsl.Layers;

namespace TopologyDsl.Tests.Indexes;

/// <summary>Each piece of vector code against the plain version beside it.</summary>
public class VectorTests
{
    private static readonly Gen<double> Values = Gen.Frequency(
        (20, Gen.Int[-3, 3].Select(value => (double)value)),
        (1, Gen.OneOf(double.NaN, 1e300, 1 + 1e-12))
    );

    [Fact]
    public void Safe_regions() =>
        Gen.Select(Values.Array[64].Array[4], Gen.ULong)
            .Sample(
                (columns, moved) =>
                {
                    var regions = new SafeRegions(isGeographic: false);
                    regions.Reserve(64);
                    for (int slot = 0; slot < 64; slot++)
                        regions.Set(slot, new(columns[2][slot] - 3, columns[3][slot] - 3, columns[2][slot] + 3, columns[3][slot] + 3));
                    Assert.Equal(
                        regions.EscapedPlainly(0, moved, columns[0], columns[1]),
                        regions.Escaped(0, moved, columns[0], columns[1])
                    );
                }
            );

    [Fact]
    public void Box_nodes() =>
        Gen.Int[-3, 3]
            .Array[2]
            .Array[1, 9]
            .Sample(corners =>
            {
                FloatBox[] boxes = [.. corners.Select(at => new FloatBox(at[0], at[1], at[0] + 2, at[1] + 1))];
                var node = default(BoxNode);
                node.Empty();
                for (int lane = 0; lane < boxes.Length - 1; lane++)
                    node[lane] = boxes[lane];
                Assert.Equal(node.LanesMeetingPlainly(boxes[^1]), node.LanesMeeting(boxes[^1]));
            });

    [Fact]
    public void Coordinate_checks() =>
        Values
            .Array[0, 20]
            .Sample(values => Assert.Equal(PositionBatch.AllWithinPlainly(values, 3), PositionBatch.AllWithin(values, 3)), iter: 1000);
}
