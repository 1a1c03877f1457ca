using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace TopologyDsl.Tests.Indexes;

/// <summary>Shapes that move by small steps are skipped inside their clearings, and take over the memory of those they replace.</summary>
public class CreepingShapeTests
{
    private static readonly (Relation Relation, Func<Geometry, Geometry, bool> Holds)[] Relations =
    [
        (Relation.Intersects, (a, b) => a.Intersects(b)),
        (Relation.Contains, (a, b) => a.Contains(b)),
        (Relation.CoveredBy, (a, b) => a.CoveredBy(b)),
        (Relation.Touches, (a, b) => a.Touches(b)),
        (Relation.Crosses, (a, b) => a.Crosses(b)),
    ];

    [Theory]
    [InlineData(1, Space.Planar)]
    [InlineData(2, Space.Geographic)]
    public void They_match_as_in_a_test_of_all_pairs(int seed, Space space)
    {
        var random = new Random(seed);
        using var engine = new TopologyEngine(space);
        GeometryLayer<int>[] layers = [new(engine, "large"), new(engine, "small")];
        var rules = Array.ConvertAll(Relations, each =>
            engine.GetPairRule<int, int>(engine.AddRule(new(layers[0], each.Relation, layers[1])))
        );
        for (int step = 0; step < 200; step++)
        {
            if (step % 20 == 0 || step == 1)
                layers[0].Set(random.Next(4), Large(random));
            for (int key = 0; key < 30 && step % 40 != 0; key++)
            {
                bool creeps = layers[1].Contains(key) && random.Next(50) > 0;
                if (random.Next(100) == 0)
                    layers[1].Remove(key);
                else
                    layers[1].Set(key, creeps ? Crept(layers[1].Get(key).Geometry, key) : Small(random));
            }

            engine.Evaluate();
            var pairs = layers[0].Keys.SelectMany(_ => layers[1].Keys, (a, b) => (a, b)).ToList();
            foreach (var (rule, (_, holds)) in rules.Zip(Relations))
            {
                Assert.Equal(
                    pairs.Where(pair => holds(layers[0].Get(pair.a).Geometry, layers[1].Get(pair.b).Geometry)).Order(),
                    rule.GetMatches().Select(pair => (pair.Source, pair.Target)).Order()
                );
            }
        }
    }

    [Fact]
    public void One_far_from_any_edge_is_not_tested_until_it_leaves_its_clearing_or_expires()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var (zones, ships) = (
            new PolygonLayer<int>(engine, "zones"),
            new PolygonLayer<int>(engine, "ships", new() { Expire = TimeSpan.FromSeconds(5) })
        );
        var inside = engine.GetPairRule<int, int>(engine.AddContainmentRule("Inside", zones, ships));
        zones.Set(0, Wkt.Box(0, 0, 100, 100));

        Assert.Equal([1, 1, 1, 0, 0, 0], Enumerable.Range(0, 6).Select(second => TestsAfterMove(50 + second, second)));
        Assert.Equal(1, TestsAfterMove(56, second: 60));
        Assert.Equal([TransitionKind.Exit, TransitionKind.Enter], inside.Transitions.ToArray().Select(each => each.Kind));

        long TestsAfterMove(int x, int second)
        {
            ships.Set(0, Wkt.Box(x, 50, x + 2, 52), default, DateTimeOffset.UnixEpoch.AddSeconds(second));
            return engine.Evaluate(DateTimeOffset.UnixEpoch.AddSeconds(second)).ExactTests;
        }
    }

    [Fact]
    public void A_refused_shape_leaves_the_layer_as_it_was()
    {
        using var engine = new TopologyEngine(Space.Planar);
        var (zones, ships) = (new PolygonLayer<int>(engine, "zones"), new PolygonLayer<int>(engine, "ships"));
        zones.Set(0, Wkt.Box(0, 0, 10, 10));
        ships.Set(0, Wkt.Box(20, 20, 21, 21));
        ships.Set(0, Wkt.Box(1, 1, 2, 2));

        Assert.Throws<InvalidFeatureException>(() => ships.Set(0, Wkt.Box(30, 30, 31, 1e60)));
        engine.AddContainmentRule("Inside", zones, ships);
        Assert.Equal(1, engine.Evaluate().Enters);
    }

    private static Geometry Crept(Geometry shape, int key) =>
        AffineTransformation.TranslationInstance((key % 3 - 1) / 4.0, (key / 3 % 3 - 1) / 8.0).Transform(shape);

    private static Geometry Large(Random random)
    {
        var (x, y) = (random.Next(20), random.Next(20));
        var holed = Wkt.Box(x, y, x + 20, y + 20).Difference(Wkt.Box(x + 9, y + 9, x + 10, y + 10));
        return random.Next(4) == 0 ? holed.Boundary : holed;
    }

    private static Geometry Small(Random random)
    {
        var (x, y, size) = (random.Next(40), random.Next(40), random.Next(1, 4));
        return random.Next(2) == 0
            ? Wkt.Box(x, y, x + size, y + size)
            : Wkt.Factory.CreateLineString([new(x, y), new(x + size, y), new Coordinate(x, y + 1)]);
    }
}
