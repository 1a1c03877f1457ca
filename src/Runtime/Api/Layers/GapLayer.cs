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
        : base(engine, Checked(engine, name, polygons), ShapeKind.Polygon, null, LayerRole.Derived)
    {
        Polygons = polygons;
        var derivation = new GapDerivation(polygons.Indexes, Store);
        engine.Evaluator.Derivations.Add(derivation);
        engine.Followers.Add(derivation);
    }

    /// <summary>The layer that it is derived from.</summary>
    public Layer Polygons { get; }

    private static string Checked(TopologyEngine engine, string name, Layer polygons)
    {
        ArgumentNullException.ThrowIfNull(polygons);
        var problem =
            polygons.Engine != engine
                ? DefinitionChecks.ForeignLayer(polygons)
                : RuleChecks.CheckGapsOf(polygons.Name, polygons.Shape, polygons.Role == LayerRole.Derived);
        return problem is null ? name : throw new InvalidRuleException(name, problem);
    }
}
