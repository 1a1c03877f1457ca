using System.Globalization;
using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Tests.Kernels;

/// <summary>The JTS cases, each run as a rule over the narrowest layers that take its shapes, and in both argument orders.</summary>
public class ConformanceTests
{
    [SkippableFact]
    public void Every_relate_case_passes()
    {
        var cases = Outside.Conformance("relate.jsonl");
        var failures = cases.Where(each =>
        {
            var (a, b, expected) = (Shape(each, "a"), Shape(each, "b"), each.GetProperty("expected").GetBoolean());
            string name = each.GetProperty("op").GetString()!;
            var relation = name switch
            {
                "relate" => Relation.Relates,
                "equalstopo" => Relation.Equals,
                _ => Enum.Parse<Relation>(name, ignoreCase: true),
            };
            string? pattern = relation == Relation.Relates ? each.GetProperty("arg").GetString() : null;
            string? transposed = pattern is null ? null : Pattern.Transposed(pattern);
            return Matches(a, relation, pattern, b) != expected
                || Matches(b, RelationFacts.Converse(relation) ?? relation, transposed, a) != expected;
        });

        Assert.Empty(failures.Select(each => each.ToString()));
        Assert.NotEmpty(cases);
    }

    [SkippableFact]
    public void Every_distance_case_passes()
    {
        var cases = Outside.Conformance("distance.jsonl");
        Assert.NotEmpty(cases);
        Assert.All(cases, each =>
        {
            foreach (var (a, b) in new[] { (Shape(each, "a"), Shape(each, "b")), (Shape(each, "b"), Shape(each, "a")) })
            {
                if (each.TryGetProperty("arg", out var threshold))
                {
                    Assert.Equal(
                        each.GetProperty("expected").GetBoolean(),
                        IsWithin(a, b, double.Parse(threshold.GetString()!, CultureInfo.InvariantCulture))
                    );
                    continue;
                }

                double expected = each.GetProperty("expected").GetDouble();
                Assert.Equal(expected, Geometric.Distance(Wkt.Figure(a), Wkt.Figure(b), Space.Planar), 1e-9);
                Assert.True(IsWithin(a, b, expected * (1 + 1e-9)));
                Assert.Equal(expected == 0, IsWithin(a, b, expected * (1 - 1e-9)));
            }
        });
    }

    private static Geometry Shape(JsonElement each, string name) => Wkt.Read(each.GetProperty(name).GetString()!);

    private static bool IsWithin(Geometry a, Geometry b, double distance) =>
        Matches(a, b, (source, target) => new(source, Relation.WithinDistance, target) { Distance = Distance.Of(distance) });

    private static bool Matches(Geometry a, Relation relation, string? pattern, Geometry b)
    {
        try
        {
            return Matches(a, b, (source, target) => pattern is null ? new(source, relation, target) : new(source, pattern, target));
        }
        catch (InvalidRuleException refusal) when (refusal.DiagnosticId == "TOPO012")
        {
            // The refusal speaks of ordinary shapes. Empty and collapsed ones can still be put to the kernel.
            bool holds = Geometric.Relates(Wkt.Figure(a), Wkt.Figure(b), relation, pattern, default, Space.Planar);
            Assert.True(!holds || IsDegenerate(a) || IsDegenerate(b), $"Refused, yet it matches: {a} {relation} {pattern} {b}");
            return holds;
        }

        static bool IsDegenerate(Geometry shape) => shape.IsEmpty || (shape is ILineal && shape.Length == 0);
    }

    private static bool Matches(Geometry a, Geometry b, Func<Layer, Layer, RuleDefinition> define)
    {
        using var engine = new TopologyEngine(Space.Planar);
        return engine.Query<int, int>(define(LayerOf(engine, "a", a), LayerOf(engine, "b", b))).Count == 1;
    }

    private static Layer<int, NoFields> LayerOf(TopologyEngine engine, string name, Geometry geometry)
    {
        Layer<int, NoFields> layer = Wkt.KindOf(geometry) switch
        {
            ShapeKind.Point => new PointLayer<int>(engine, name),
            ShapeKind.MultiPoint => new MultiPointLayer<int>(engine, name),
            ShapeKind.Line => new LineLayer<int>(engine, name),
            ShapeKind.Polygon => new PolygonLayer<int>(engine, name),
            _ => new GeometryLayer<int>(engine, name),
        };
        layer.SetRange([new(1, geometry, default)]);
        return layer;
    }
}
