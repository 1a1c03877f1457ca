using NetTopologySuite.Geometries;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>
/// The faces that another layer's lines enclose, once they are noded. It is read-only, and is worked out again by the first
/// evaluation or query after the lines change. A face that an edit leaves alone keeps its id.
/// </summary>
public sealed class PolygonizedLayer : Layer<string, NoFields>
{
    private readonly Polygonization _polygonization;

    /// <summary>Derives a layer from one that holds lines or polygons.</summary>
    public PolygonizedLayer(TopologyEngine engine, string name, Layer lines)
        : base(engine, Checked(engine, name, lines), ShapeKind.Polygon, null, LayerRole.Derived)
    {
        Lines = lines;
        _polygonization = new(lines.Store, Store);
        engine.Evaluator.Derivations.Add(_polygonization);
    }

    /// <summary>The layer that it is derived from.</summary>
    public Layer Lines { get; }

    /// <summary>The stretches of line that end loose, and so bound no face.</summary>
    public IReadOnlyList<LineString> Dangles => _polygonization.Dangles;

    /// <summary>The stretches that are joined at both ends but have the same face on either side.</summary>
    public IReadOnlyList<LineString> CutEdges => _polygonization.CutEdges;

    /// <summary>The rings that would not make a valid polygon.</summary>
    public IReadOnlyList<LineString> InvalidRings => _polygonization.InvalidRings;

    private static string Checked(TopologyEngine engine, string name, Layer lines)
    {
        ArgumentNullException.ThrowIfNull(lines);
        var problem =
            lines.Engine != engine
                ? DefinitionChecks.ForeignLayer(lines)
                : RuleChecks.CheckPolygonize(lines.Name, lines.Shape, lines.Role == LayerRole.Derived);
        return problem is null ? name : throw new InvalidRuleException(name, problem);
    }
}
