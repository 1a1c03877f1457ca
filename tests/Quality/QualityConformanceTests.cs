using System.Text.Json;
using NetTopologySuite.Geometries;

namespace TopologyDsl.Tests.Quality;

/// <summary>The JTS cases for validity, overlay and polygonizing, each put through a compiled rule.</summary>
public class QualityConformanceTests
{
    [SkippableFact]
    public void Every_validity_and_simplicity_case_passes()
    {
        var cases = Outside.Conformance("validity.jsonl");
        using var world = Build.Topo("space planar layer a: geometry rule isvalid: a is valid rule issimple: a is simple").Start();
        AssertAll(cases, each =>
        {
            try
            {
                world.Set("a", "a", Shape(each, "a"));
            }
            catch (InvalidFeatureException)
            {
                return each.GetProperty("op").GetString() == "isvalid" && !each.GetProperty("expected").GetBoolean();
            }

            world.Evaluate();
            return world.Matches(each.GetProperty("op").GetString()!).Any() == each.GetProperty("expected").GetBoolean();
        });
    }

    [SkippableFact]
    public void Every_overlay_case_passes()
    {
        var cases = Outside.Conformance("overlay.jsonl");
        string[] operations = ["intersection", "union", "difference", "symdifference"];
        using var world = Build
            .Topo(
                "space planar layer a: geometry layer b: geometry "
                    + string.Concat(
                        operations.Select(operation =>
                            $"forbid {operation}: a relates \"*********\" b where area({operation}(a, b)) >= 0\n"
                        )
                    )
            )
            .Start();
        AssertAll(cases, each =>
        {
            world.Set("a", "a", Shape(each, "a"));
            world.Set("b", "b", Shape(each, "b"));
            world.Evaluate();
            return IsSame(Shape(each, "expected"), world.Violations(each.GetProperty("op").GetString()!).Single().Geometry);
        });
    }

    [SkippableFact]
    public void Every_polygonize_case_passes()
    {
        var cases = Outside.Conformance("polygonize.jsonl");
        using var world = Build.Topo("space planar layer a: geometry layer faces = polygonize a forbid Face: faces is not empty").Start();
        AssertAll(cases, each =>
        {
            world.Set("a", "a", Shape(each, "a"));
            world.Evaluate();
            var (expected, faces) = (((GeometryCollection)Shape(each, "expected")).Geometries, world.Violations("Face"));

            // JTS does not node its input, so a face that it expects is split here wherever a line ends on the middle of another.
            return Shape(each, "a").IsSimple
                ? expected.Length == faces.Length && expected.All(face => faces.Any(found => IsSame(face, found.Geometry)))
                : faces.All(found => expected.Any(face => face.Covers(found.Geometry)))
                    && expected.All(face =>
                        faces.Where(found => face.Covers(found.Geometry)).Sum(found => found.Geometry.Area) == face.Area
                    );
        });
    }

    private static void AssertAll(JsonElement[] cases, Func<JsonElement, bool> passes) =>
        Assert.True(cases.Length > 0 && cases.All(passes), string.Join('\n', cases.Where(each => !passes(each))));

    private static bool IsSame(Geometry expected, Geometry actual) =>
        expected.IsEmpty || actual.IsEmpty
            ? expected.IsEmpty == actual.IsEmpty
            : Oracle
                .SlowMatrix.Relate(expected, actual, NetTopologySuite.Algorithm.BoundaryNodeRules.Mod2BoundaryRule)
                .Matches("T*F**FFF*");

    private static Geometry Shape(JsonElement each, string name) => Wkt.Read(each.GetProperty(name).GetString()!);
}
