using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Tests.Kernels;

/// <summary>The antimeridian, the poles and wrapped longitudes.</summary>
public class GlobeTests
{
    private const string Pacific = "POLYGON ((178 -2, -178 -2, -178 2, 178 2, 178 -2))";
    private const string PacificPast180 = "POLYGON ((178 -2, 182 -2, 182 2, 178 2, 178 -2))";
    private const string PacificSplit =
        "MULTIPOLYGON (((178 -2, 180 -2, 180 2, 178 2, 178 -2)), ((-180 -2, -178 -2, -178 2, -180 2, -180 -2)))";
    private const string Arctic = "POLYGON ((0 70, 120 70, -120 70, 0 70))";
    private const string ArcticAsBox = "POLYGON ((-180 70, 180 70, 180 90, -180 90, -180 70))";
    private const string HighArctic = "POLYGON ((10 80, -100 80, 130 80, 10 80))";
    private const string Antarctic = "POLYGON ((0 -70, 90 -60, 80 -65, 100 -68, 170 -70, -90 -75, 0 -70))";
    private const string Tropics = "POLYGON ((-180 -20, 180 -20, 180 20, -180 20, -180 -20))";
    private const string Band = "POLYGON ((0 60, 120 60, -120 60, 0 60), (0 80, 120 80, -120 80, 0 80))";
    private const string World = "POLYGON ((-180 -90, 180 -90, 180 90, -180 90, -180 -90))";
    private const string Wedge = "POLYGON ((10 80, 20 80, 20 90, 10 90, 10 80))";
    private const string Holed = "POLYGON ((170 -9, -170 -9, -170 9, 170 9, 170 -9), (-179 -1, 179 -1, 179 1, -179 1, -179 -1))";

    [Theory]
    [InlineData(Pacific, 180, 0, "inside")]
    [InlineData(Pacific, -180, 2, "on")]
    [InlineData(Pacific, 181, 0, "inside")]
    [InlineData(Pacific, -181, 0, "inside")]
    [InlineData(Pacific, 0, 0, "outside")]
    [InlineData(PacificPast180, -178, 0, "on")]
    [InlineData(PacificSplit, 180, 0, "inside")]
    [InlineData("POLYGON ((170 0, 180 0, 180 9, 170 0))", -180, 4, "on")]
    [InlineData("POLYGON ((350 0, 10 0, 10 9, 350 9, 350 0))", -5, 4, "inside")]
    [InlineData(Holed, 180, 0, "outside")]
    [InlineData(Holed, 180, 5, "inside")]
    [InlineData(Arctic, 33, 90, "inside")]
    [InlineData(Arctic, 0, 80, "inside")]
    [InlineData(Arctic, 180, 70, "on")]
    [InlineData(Arctic, 0, -90, "outside")]
    [InlineData(ArcticAsBox, 180, 90, "inside")]
    [InlineData(Antarctic, -45, -90, "inside")]
    [InlineData(Antarctic, 85, -62, "inside")]
    [InlineData(Antarctic, 89, -64, "outside")]
    [InlineData(Tropics, -180, 0, "inside")]
    [InlineData(Tropics, 0, 0, "inside")]
    [InlineData(Band, 180, 70, "inside")]
    [InlineData(Band, 0, 90, "outside")]
    [InlineData(World, 180, -90, "inside")]
    [InlineData(Wedge, -100, 90, "on")]
    [InlineData(Wedge, -100, 89.999, "outside")]
    public void A_point_is_placed_alike_by_the_cells_and_by_the_kernel(string area, double lon, double lat, string expected)
    {
        using var engine = new TopologyEngine(Space.Geographic);
        var zones = new PolygonLayer<int>(engine, "zones");
        Layer<int>[] points = [new PointLayer<int>(engine, "points"), new MultiPointLayer<int>(engine, "multi")];
        zones.Set(1, Wkt.Read(area));
        ((PointLayer<int>)points[0]).Set(1, lon, lat);
        ((MultiPointLayer<int>)points[1]).Set(1, new Point(lon, lat));

        Assert.All(points, layer => Assert.Equal(
                expected,
                engine.Query(zones, Relation.Contains, layer).Count == 1 ? "inside"
                    : engine.Query(zones, Relation.Touches, layer).Count == 1 ? "on"
                    : "outside"
            ));
        Assert.Equal(0, zones.InvalidCount);
    }

    [Theory]
    [InlineData(Pacific, PacificSplit, "2FFF1FFF2")]
    [InlineData(Pacific, PacificPast180, "2FFF1FFF2")]
    [InlineData(Arctic, ArcticAsBox, "2FFF1FFF2")]
    [InlineData(Arctic, HighArctic, "212FF1FF2")]
    [InlineData(Tropics, Pacific, "212FF1FF2")]
    [InlineData(Arctic, Wedge, "212FF1FF2")]
    [InlineData(Arctic, Antarctic, "FF2FF1212")]
    [InlineData(Band, HighArctic, "FF2F112F2")]
    [InlineData(World, Arctic, "212FFFFF2")]
    [InlineData(Wedge, "POLYGON ((100 80, 120 80, 120 90, 100 90, 100 80))", "FF2F01212")]
    [InlineData("POLYGON ((170 0, 180 0, 180 9, 170 0))", "POLYGON ((-170 0, -180 0, -180 9, -170 0))", "FF2F11212")]
    [InlineData(Arctic, "LINESTRING (170 80, -170 80)", "102FF1FF2")]
    [InlineData(Arctic, "LINESTRING (0 80, 0 90)", "102FF1FF2")]
    [InlineData(Tropics, "LINESTRING (0 0, 120 0, -120 0, 0 0)", "1F2FF1FF2")]
    [InlineData("LINESTRING (179 0, -179 0)", "MULTILINESTRING ((179 0, 180 0), (-180 0, -179 0))", "1FFF0FFF2")]
    [InlineData("LINESTRING (179 -1, -179 1)", "LINESTRING (-179 -1, 179 1)", "0F1FF0102")]
    [InlineData("LINESTRING (0 0, 170 1, -20 2, 150 3, -40 4, 130 5, -60 6)", "LINESTRING (45 4.2, 45 4.8)", "0F1FF0102")]
    [InlineData("POINT (180 5)", "POINT (-180 5)", "0FFFFFFF2")]
    [InlineData("POINT (10 90)", "POINT (-50 90)", "0FFFFFFF2")]
    [InlineData("POINT (-50 90)", "LINESTRING (0 80, 0 90)", "F0FFFF102")]
    public void Shapes_relate_as_they_do_on_a_globe(string a, string b, string matrix)
    {
        Assert.True(Geometric.Relates(Wkt.OnGlobe(a), Wkt.OnGlobe(b), Relation.Relates, matrix, default, Space.Geographic));
        Assert.True(
            Geometric.Relates(Wkt.OnGlobe(b), Wkt.OnGlobe(a), Relation.Relates, Pattern.Transposed(matrix), default, Space.Geographic)
        );
        Assert.Equal(
            !matrix.StartsWith("FF2FF", StringComparison.Ordinal),
            Geometric.Intersects(Wkt.OnGlobe(a), Wkt.OnGlobe(b), Space.Geographic)
        );
    }

    [Theory]
    [InlineData("POINT (179.9995 0)", "POINT (-179.9995 0)", 111.32)]
    [InlineData("POINT (0 89.999)", "POINT (180 89.999)", 223.39)]
    [InlineData("POINT (-177.999 0)", Pacific, 111.32)]
    [InlineData("LINESTRING (179.999 -1, 179.999 0)", "LINESTRING (-180 0, -170 0)", 111.32)]
    [InlineData("POINT (77 90)", "LINESTRING (-180 89.999, 180 89.999)", 111.69)]
    [InlineData("POINT (-165 89.999)", Wedge, 111.69)]
    public void Distance_rules_reach_over_the_antimeridian_and_the_poles(string a, string b, double meters)
    {
        using var engine = new TopologyEngine(Space.Geographic);
        var shapes = new GeometryLayer<int>(engine, "shapes");
        shapes.Set(1, Wkt.Read(a));
        shapes.Set(2, Wkt.Read(b));
        var near = new RuleDefinition(shapes, Relation.WithinDistance, shapes);

        Assert.Single(engine.Query<int, int>(near with { Distance = Distance.Meters(meters + 0.01) }));
        Assert.Empty(engine.Query<int, int>(near with { Distance = Distance.Meters(meters - 0.01) }));
    }

    [Fact]
    public void The_whole_globe_has_the_ellipsoids_area_and_a_band_has_no_seam_in_its_perimeter()
    {
        Assert.Equal(5.10065621724e14, Geometric.Area(Wkt.OnGlobe(World)), 1e3);
        Assert.Equal(
            Geometric.Area(Wkt.OnGlobe("POLYGON ((0 -2, 4 -2, 4 2, 0 2, 0 -2))")),
            Geometric.Area(Wkt.OnGlobe(PacificSplit)),
            1e-3
        );
        Assert.Equal(
            2 * Geometric.Length(Wkt.OnGlobe("LINESTRING (-180 20, 180 20)"), false),
            Geometric.Length(Wkt.OnGlobe(Tropics), false),
            1e-3
        );
    }

    [Fact]
    public void A_point_that_creeps_onto_the_pole_is_noticed()
    {
        using var engine = new TopologyEngine(Space.Geographic);
        var (zones, points) = (new PolygonLayer<int>(engine, "zones"), new PointLayer<int>(engine, "points"));
        engine.AddRule(new(zones, Relation.Covers, points));
        zones.Set(1, Wkt.Read(Wedge));
        zones.Set(2, Wkt.Box(-170, -80, 0, 0));
        points.Set(1, 100, 89.99);
        Assert.Equal(0, engine.Evaluate().Enters);

        points.Move(1, 100, 90);

        Assert.Equal(1, engine.Evaluate().Enters);
    }
}
