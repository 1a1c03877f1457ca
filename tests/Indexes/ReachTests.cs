using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Indexes;

/// <summary>
/// Circles, corridors and buffers in the cells, against the same rules added at run time, which use a box tree and the exact kernels.
/// </summary>
public class ReachTests
{
    private static readonly Lazy<Type> OnGlobe = Compiled("geographic");
    private static readonly Lazy<Type> OnPlane = Compiled("planar in m");

    [Theory]
    [InlineData(true, -97, 38, 0.05, 400)]
    [InlineData(true, 180, -16, 0.05, 400)]
    [InlineData(true, 20, 78, 3, 20_000)]
    [InlineData(true, 100, 89, 0.9, 15_000)]
    [InlineData(true, -170, -5, 40, 900_000)]
    [InlineData(true, 0, 0, 1e-5, 0.1)]
    [InlineData(false, 0, 0, 5000, 400)]
    [InlineData(false, 4e9, -7e9, 3, 0.25)]
    [InlineData(false, 0, 0, 1e40, 1e39)]
    [InlineData(false, 0, 0, 1e-33, 1e-34)]
    public void The_cells_give_the_kernels_answers(bool isGeographic, double x, double y, double spread, double reach)
    {
        using var comparison = new Comparison(isGeographic, new(x, y), spread, reach, cars: 250, features: 25, threads: 1);
        comparison.Play(ticks: 25);
    }

    [Fact]
    public void Where_too_many_circles_overlap_for_the_cells_the_answers_stay_the_same()
    {
        using var comparison = new Comparison(isGeographic: false, new(0, 0), spread: 100, reach: 150, cars: 30, features: 700, threads: 1);
        comparison.Play(ticks: 6);
    }

    [Fact]
    public void Two_threads_give_the_events_of_one_in_the_same_order()
    {
        using var comparison = new Comparison(
            isGeographic: true,
            new(8, 47),
            spread: 0.2,
            reach: 500,
            cars: 20_000,
            features: 12,
            threads: 2
        );
        comparison.Play(ticks: 5);
    }

    private static Lazy<Type> Compiled(string space) =>
        new(() =>
            Build
                .Topo(
                    $$"""
                    space {{space}}
                    layer sites: point key integer { r: number }
                    layer roads: line key integer { r: number }
                    layer zones: polygon key integer { r: number }
                    layer cars: point key integer
                    rule Circles: sites within sites.r m of cars
                    rule Corridors: cars within roads.r m of roads swept
                    rule Buffers: zones within zones.r m of cars for 2 s linger 1 s
                    rule Inside: zones contains cars
                    rule Crossing: zones contains cars swept
                    """
                )
                .LoadTopology()
        );

    private sealed class Comparison(bool isGeographic, Coordinate centre, double spread, double reach, int cars, int features, int threads)
        : IDisposable
    {
        private static readonly string[] Partners = ["sites", "roads", "zones"];

        private readonly Random _random = new(cars + (int)centre.Y);
        private readonly Driven _compiled = new((TopologyEngine)Activator.CreateInstance((isGeographic ? OnGlobe : OnPlane).Value)!);
        private readonly Driven _general = AtRunTime(isGeographic ? Space.Geographic : Space.PlanarMeters);
        private readonly long[] _keys = [.. Enumerable.Range(0, cars).Select(key => (long)key)];

        public void Play(int ticks)
        {
            _compiled.Engine.MaxThreads = threads;
            Assert.All(_compiled.Engine.GetRules(), rule => Assert.StartsWith("fused", rule.Plan.Step));
            for (int key = 0; key < features; key++)
                Array.ForEach(Partners, layer => Edit(layer, key));
            var places = Array.ConvertAll(_keys, _ => Near(centre, spread));
            foreach (long key in _keys)
                Both(engine => engine.Set("cars", key, Wkt.Factory.CreatePoint(places[key])));

            HashSet<string> entered = [];
            for (int tick = 0; tick < ticks; tick++)
            {
                var time = DateTimeOffset.FromUnixTimeSeconds(tick);
                var events = _compiled.Evaluate(Options(_compiled, tick, time));
                Assert.Equal(_general.Evaluate(Options(_general, tick, time)), events);
                entered.UnionWith(events.Select(each => each.Rule));

                places = Array.ConvertAll(_keys, key => Next(key, places[key]));
                Both(engine => engine.Move("cars", _keys, [.. places.Select(at => at.X)], [.. places.Select(at => at.Y)]));
                if (tick % 2 == 1)
                    Edit(Partners[_random.Next(3)], _random.Next(features + 2));
            }
            Assert.Equal(5, entered.Count);
        }

        public void Dispose() => Both(engine => engine.Dispose());

        /// <summary>Now and then the swept rules sit an evaluation out, so that a path spans two moves.</summary>
        private static EvaluationOptions Options(Driven engine, int tick, DateTimeOffset time) =>
            new() { Time = time, Rules = tick % 5 == 3 ? [engine.Engine.GetRules()[0].Id, engine.Engine.GetRules()[3].Id] : null };

        private static Driven AtRunTime(Space space)
        {
            var engine = new TopologyEngine(space);
            var sites = new PointLayer<long, Radius>(engine, "sites");
            var roads = new LineLayer<long, Radius>(engine, "roads");
            var zones = new PolygonLayer<long, Radius>(engine, "zones");
            var cars = new PointLayer<long>(engine, "cars");
            var ofSource = Distance.FromSource((Radius fields) => fields.R, LengthUnit.Meters);
            var ofTarget = Distance.FromTarget((Radius fields) => fields.R, LengthUnit.Meters);
            var second = TimeSpan.FromSeconds(1);
            engine.AddRule(new(sites, Relation.WithinDistance, cars) { Name = "Circles", Distance = ofSource });
            engine.AddRule(
                new(cars, Relation.WithinDistance, roads)
                {
                    Name = "Corridors",
                    Distance = ofTarget,
                    Swept = true,
                }
            );
            engine.AddRule(
                new(zones, Relation.WithinDistance, cars)
                {
                    Name = "Buffers",
                    Distance = ofSource,
                    For = 2 * second,
                    Linger = second,
                }
            );
            engine.AddRule(new(zones, Relation.Contains, cars) { Name = "Inside" });
            engine.AddRule(new(zones, Relation.Contains, cars) { Name = "Crossing", Swept = true });
            return new(engine);
        }

        private void Both(Action<Driven> act) => Array.ForEach([_compiled, _general], act);

        private Coordinate Near(Coordinate place, double within) =>
            Valid(new(place.X + within * (2 * _random.NextDouble() - 1), place.Y + within * (2 * _random.NextDouble() - 1)));

        private Coordinate Valid(Coordinate place) =>
            isGeographic ? new(Math.IEEERemainder(place.X, 360), Math.Clamp(place.Y, -90, 90)) : place;

        private Coordinate Next(long key, Coordinate place)
        {
            var border = key < 250 && key % 2 == 0 ? RegionBorders.Find(_compiled["cars"], key, place, _random, spread) : null;
            return border is null ? Near(place, spread / (key % 7 == 0 ? 5 : 100)) : Valid(border);
        }

        /// <summary>Some roads have many short edges, which share capsules.</summary>
        private void Edit(string layer, long key)
        {
            List<Coordinate> walk = [Near(centre, spread)];
            int edges = layer == "roads" && key % 3 == 0 ? 40 : 2;
            while (walk.Count <= edges)
                walk.Add(edges == 2 ? Near(walk[^1], spread / 2) : Near(new(walk[^1].X + spread / 200, walk[^1].Y), spread / 3000));

            Geometry shape = layer switch
            {
                "sites" => Wkt.Factory.CreatePoint(walk[0]),
                "roads" => Wkt.Factory.CreateLineString([.. walk]),
                _ => Wkt.Factory.CreatePolygon([.. walk, walk[0]]),
            };
            var fields = new Dictionary<string, object?> { ["r"] = key % 11 == 10 ? 0 : reach * (0.2 + _random.NextDouble()) };
            Both(engine => engine.Set(layer, key, shape, fields));
        }
    }

    internal readonly record struct Radius(double R);
}
