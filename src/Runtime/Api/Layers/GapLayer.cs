using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl;

/// <summary>
/// The areas that another layer's polygons enclose and none covers. It is read-only. The first evaluation or query after an edit works out
/// the gaps near that edit again, and the others keep their ids.
/// </summary>
public sealed class GapLayer : Layer<string, NoFields>
{
    /// <summary>Derives a layer from one that holds polygons.</summary>
    public GapLayer(TopologyEngine engine, string name, Layer polygons)
        : base(
            engine,
            DefinitionChecks.DerivedName(engine, name, polygons, RuleChecks.CheckGapsOf),
            ShapeKind.Polygon,
            null,
            LayerRole.Derived
        )
    {
        Polygons = polygons;
        var derivation = new GapDerivation(polygons.Indexes, Store);
        engine.Evaluator.Derivations.Add(derivation);
        engine.Followers.Add(derivation);
    }

    /// <summary>The layer that it is derived from.</summary>
    public Layer Polygons { get; }
}
