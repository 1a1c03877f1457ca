using NetTopologySuite.Geometries;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>
/// The faces that another layer's lines enclose, once they are noded. It is read-only. The first evaluation or query after an edit
/// works out the faces that the edit reaches again, and the others keep their ids.
/// </summary>
public sealed class PolygonizedLayer : Layer<string, NoFields>
{
    private readonly Polygonization _polygonization;

    /// <summary>Derives a layer from one that holds lines or polygons.</summary>
    public PolygonizedLayer(TopologyEngine engine, string name, Layer lines)
        : base(
            engine,
            DefinitionChecks.DerivedName(engine, name, lines, RuleChecks.CheckPolygonize),
            ShapeKind.Polygon,
            null,
            LayerRole.Derived
        )
    {
        Lines = lines;
        _polygonization = new(lines.Store, Store);
        engine.Evaluator.Derivations.Add(_polygonization);
    }

    /// <summary>The layer that it is derived from.</summary>
    public Layer Lines { get; }

    /// <summary>The stretches of line that end loose, and so bound no face.</summary>
    public IReadOnlyList<LineString> Dangles => Unused.Dangles;

    /// <summary>The stretches that are joined at both ends but have the same face on either side.</summary>
    public IReadOnlyList<LineString> CutEdges => Unused.CutEdges;

    /// <summary>The rings that would not make a valid polygon.</summary>
    public IReadOnlyList<LineString> InvalidRings => Unused.InvalidRings;

    internal int FullRuns => _polygonization.FullRuns;

    private Polygonization.Leftovers Unused
    {
        get
        {
            using var _ = BeginRead();
            return _polygonization.Unused;
        }
    }
}
