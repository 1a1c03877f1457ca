using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.OverlayNG;

namespace TopologyDsl.Tests.Quality;

public class EditHistoryTests
{
    private const int Side = 14;

    private static readonly Lazy<Type> Topology = new(() =>
        Build
            .Topo(
                """
                space planar in m
                layer parcels: polygon key integer
                layer roads:   line key integer
                layer blocks = polygonize roads
                forbid Broken:  parcels is invalid
                forbid Overlap: parcels as a relates "2********" parcels as b where area(intersection(a, b)) > 0.5 m2
                forbid Snapped: parcels overlaps parcels tolerance 50 cm
                forbid Gap:     parcels has gaps
                forbid Wide:    parcels has gaps tolerance 3 m where id % 5 != 0
                forbid Offside: no union of parcels covers roads
                forbid OffEdge: no union of boundary of parcels covers endpoints of roads
                forbid Dangle:  roads has dangles
                forbid Loose:   roads has dangles tolerance 1.5 m
                forbid Pseudo:  roads has pseudonodes tolerance 0.5 m
                forbid Block:   no union of parcels covers blocks
                """
            )
            .LoadTopology()
    );

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void After_every_edit_the_violations_equal_a_fresh_runs(int seed)
    {
        var random = new Random(seed);
        var features = Enumerable.Range(0, Side * Side).ToDictionary(id => (Layer: "parcels", Id: id), id => Cell(id, 0, 0));
        using var world = Start(features);
        var told = new HashSet<string>(
            world.Engine.GetRules().SelectMany(rule => world.Matches(rule.Name).Select(match => $"{rule.Name} {match}"))
        );
        var rulesSeen = new HashSet<string>();
        for (int step = 0; step < 40; step++)
        {
            for (int edit = random.Next(1, 7); edit > 0; edit--)
            {
                var (feature, shape) = RandomEdit(random);
                features.Remove(feature);
                world.Remove(feature.Layer, feature.Id);
                if (shape is not null)
                    world.Set(feature.Layer, feature.Id, features[feature] = shape);
            }

            foreach (var seen in world.Evaluate())
            {
                Assert.True(
                    seen.Kind == TransitionKind.Enter
                        ? told.Add($"{seen.Rule} {(seen.Source, seen.Target)}") | rulesSeen.Add(seen.Rule)
                        : told.Remove($"{seen.Rule} {(seen.Source, seen.Target)}")
                );
            }

            using var fresh = Start(features.Reverse());
            Assert.Equal(
                fresh.Engine.GetRules().SelectMany(rule => fresh.Matches(rule.Name).Select(match => $"{rule.Name} {match}")).Order(),
                told.Order()
            );
            Assert.Equal(HolesOfUnion(features), world.Violations("Gap").Select(gap => Math.Round(gap.Geometry.Area, 6)).Order());
        }

        Assert.InRange(rulesSeen.Count, 10, 11);
    }

    private static Geometry Cell(int id, double growX, double growY) =>
        Wkt.Box(id % Side * 10, id / Side * 10, id % Side * 10 + 10 + growX, id / Side * 10 + 10 + growY);

    private static ((string Layer, int Id), Geometry?) RandomEdit(Random random)
    {
        int id = random.Next(Side * Side),
            x = id % Side * 10,
            y = id / Side * 10;
        return random.Next(9) switch
        {
            0 or 1 => (("parcels", id), null),
            2 => (("parcels", id), Cell(id, random.Next(-8, 9) * 0.31, random.Next(-8, 9) * 0.31)),
            3 => (
                ("parcels", id),
                random.Next(3) == 0
                    ? Wkt.Read($"POLYGON (({x} {y}, {x + 10} {y + 10}, {x + 10} {y}, {x} {y + 10}, {x} {y}))")
                    : Wkt.Circle(x + 5, y + 5, 6.1, 7)
            ),
            4 => (("parcels", id), random.Next(12) == 0 ? Wkt.Box(-900, -900, -890, -890) : Cell(id, 0, 0)),
            5 => (("roads", id % 25), null),
            _ => (
                ("roads", id % 25),
                Wkt.Factory.CreateLineString([
                    .. Enumerable.Range(0, 2).Select(_ => new Coordinate(random.Next(4) * 10 + random.Next(5) / 4, random.Next(4) * 10)),
                ])
            ),
        };
    }

    /// <summary>The plain way to find gaps: one union of everything, cut out of a frame.</summary>
    private static IEnumerable<double> HolesOfUnion(Dictionary<(string Layer, int Id), Geometry> features)
    {
        var union = OverlayNGRobust.Union(
            features.Where(feature => feature.Key.Layer == "parcels").Select(feature => Oracle.SlowGeometry.Repaired(feature.Value))
        );
        var open = OverlayNGRobust.Overlay(
            Wkt.Box(-1000, -1000, 1000, 1000),
            union,
            NetTopologySuite.Operation.Overlay.SpatialFunction.Difference
        );
        return Enumerable.Range(0, open.NumGeometries).Select(i => Math.Round(open.GetGeometryN(i).Area, 6)).Order().SkipLast(1);
    }

    private static Driven Start(IEnumerable<KeyValuePair<(string Layer, int Id), Geometry>> features)
    {
        var world = new Driven((TopologyEngine)Activator.CreateInstance(Topology.Value)!);
        foreach (var ((layer, id), shape) in features)
            world.Set(layer, id, shape);
        world.Evaluate();
        return world;
    }
}
