using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Implementation;

namespace TopologyDsl.Tests.Engine;

public class LayerTests : DispatchTests
{
    private const string BowTie = "POLYGON ((0 0, 8 8, 8 0, 0 8, 0 0))";

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.NegativeInfinity)]
    [InlineData(1e51)]
    public void A_bad_coordinate_is_refused_by_name_and_nothing_changes(double bad)
    {
        var second = World.Trucks.Set(2, 6, 6);
        World.Evaluate();
        Action[] calls =
        [
            () => World.Trucks.Set(2, bad, 0),
            () => World.Trucks.Move(2, 0, bad),
            () => World.Trucks.Move(second, bad, 0),
            () => World.Trucks.Move([Truck, second], [50, 50], [50, bad]),
            () => World.Trucks.Move([1, 2], [50, bad], [50, 50]),
            () => World.Trucks.SetRange([3, 2], [1, bad], [1, 1]),
            () => World.Trucks.SetRange([new(3, new Point(1, 1), default), new(2, new Point(1, bad), default)]),
        ];

        Assert.All(calls, call =>
            Assert.StartsWith("Layer 'trucks' refused feature '2': the position", Assert.Throws<InvalidFeatureException>(call).Message)
        );
        Assert.Equal((2, 0), (World.Trucks.Count, World.Evaluate().RulesRun));
    }

    [Fact]
    public void A_batch_with_an_unknown_id_or_uneven_spans_moves_nothing()
    {
        Assert.Contains(
            "'trucks' has no feature '9'",
            Assert.Throws<KeyNotFoundException>(() => World.Trucks.Move([1, 9], [50, 50], [50, 50])).Message
        );
        Assert.Throws<ArgumentException>(() => World.Trucks.Move([Truck], [50, 50], [50]));
        Assert.Equal(0, World.Evaluate().RulesRun);
    }

    [Fact]
    public void The_wrong_kind_of_shape_is_refused()
    {
        var refusal = Assert.Throws<InvalidFeatureException>(() => World.Zones.Set("a", Wkt.Read("LINESTRING (0 0, 1 1)")));

        Assert.Equal(
            ("zones", "a", "a polygon layer takes a Polygon or MultiPolygon, not a LineString"),
            (refusal.LayerName, refusal.Key, refusal.Reason)
        );
    }

    [Theory]
    [InlineData(52.3, 104.9, "the axes may be swapped")]
    [InlineData(155000, 463000, "if it is projected")]
    public void On_the_globe_a_refusal_hints_at_the_likely_cause(double x, double y, string hint)
    {
        using var engine = new TopologyEngine(Space.Geographic);

        Assert.Contains(hint, Assert.Throws<InvalidFeatureException>(() => new PointLayer<int>(engine, "points").Set(1, x, y)).Message);
    }

    [Fact]
    public void Longitudes_are_wrapped_in_a_batch_too()
    {
        using var engine = new TopologyEngine(Space.Geographic);
        var points = new PointLayer<int>(engine, "points");

        points.Move([points.Set(1, 0, 0)], [350], [0]);

        Assert.Equal(-10, points.Get(1).Geometry.Coordinate.X);
    }

    [Fact]
    public void Solids_need_good_heights()
    {
        var (volumes, routes) = (new VolumeLayer<int>(World, "volumes"), new Line3DLayer<int>(World, "routes"));

        Assert.Contains(
            "floor (9) is above its ceiling (1)",
            Assert.Throws<InvalidFeatureException>(() => volumes.Set(1, Wkt.Box(0, 0, 1, 1), 9, 1)).Message
        );
        Assert.Contains(
            "needs a floor",
            Assert.Throws<InvalidFeatureException>(() => volumes.SetRange([new(1, Wkt.Box(0, 0, 1, 1), default)])).Message
        );
        Assert.Contains(
            "height NaN is missing",
            Assert.Throws<InvalidFeatureException>(() => routes.Set(1, Wkt.Read("LINESTRING (0 0, 1 1)"))).Message
        );
    }

    [Fact]
    public void Collections_nested_past_the_limit_are_refused()
    {
        var nested = Enumerable.Range(0, 65).Aggregate((Geometry)new Point(0, 0), (inner, _) => new GeometryCollection([inner]));

        Assert.Contains(
            "more than 64 deep",
            Assert.Throws<InvalidFeatureException>(() => new GeometryLayer<int>(World, "any").Set(1, nested)).Message
        );
    }

    [Fact]
    public void A_handle_dies_with_its_feature_and_a_reused_slot_inherits_nothing()
    {
        World.Trucks.Remove(Truck);
        World.Evaluate();
        var next = World.Trucks.Set(2, 6, 6);
        World.Evaluate();

        Assert.Equal(Truck.Slot, next.Slot);
        Assert.Equal(["Enter a 2"], Show(World.InZone));
        Assert.Throws<ArgumentException>(() => World.Trucks.Move(Truck, 1, 1));
        Assert.Throws<ArgumentException>(() => World.Trucks.Move(default(FeatureHandle), 1, 1));
        Assert.Throws<ArgumentException>(() => World.Trucks.Move(World.Depots.Set("d", 0, 0), 1, 1));
    }

    [Fact]
    public void An_invalid_polygon_is_counted_and_a_strict_layer_refuses_it()
    {
        World.Zones.Set("bow", Wkt.Read(BowTie));
        Assert.Equal(1, World.Zones.InvalidCount);
        World.Zones.Remove("bow");
        Assert.Equal(0, World.Zones.InvalidCount);

        var strict = new PolygonLayer<int>(World, "strict", new() { Strict = true });
        Assert.Contains(
            "rings cross or run along each other at 4, 4",
            Assert.Throws<InvalidFeatureException>(() => strict.Set(1, Wkt.Read(BowTie))).Message
        );
    }

    [Fact]
    public void Geometry_from_any_factory_and_sequence_is_read_at_full_precision()
    {
        CoordinateSequenceFactory[] sequences =
        [
            PackedCoordinateSequenceFactory.DoubleFactory,
            PackedCoordinateSequenceFactory.FloatFactory,
            DotSpatialAffineCoordinateSequenceFactory.Instance,
        ];
        foreach (var (index, sequence) in sequences.Index())
        {
            World.Zones.Set(
                $"z{index}",
                new GeometryFactory(new PrecisionModel(1), 28992, sequence).CreateGeometry(Wkt.Read(BowTie.Replace('8', '7')))
            );
        }

        World.Trucks.Move(Truck, 3.25, 3.5);

        World.Evaluate();

        Assert.Equal(["a", "z0", "z1", "z2"], World.InZone.GetSources(1));
    }

    [Fact]
    public void Geometry_changed_behind_the_engines_back_counts_only_once_the_layer_is_invalidated()
    {
        var (zone, position) = (Wkt.Box(20, 0, 30, 10), new Point(50, 5));
        World.Zones.Set("b", zone);
        World.Trucks.Set(2, position);
        World.Evaluate();
        zone.Apply(NetTopologySuite.Geometries.Utilities.AffineTransformation.TranslationInstance(40, 0));
        position.X = 65;
        Assert.Equal(0, World.Evaluate(new EvaluationOptions { Full = true }).Enters);

        World.InvalidateLayer(World.Zones);
        World.InvalidateLayer(World.Trucks);
        World.Evaluate();

        Assert.Equal(["Enter b 2"], Show(World.InZone));
    }
}
