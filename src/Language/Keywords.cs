#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>How the language spells its relations, shapes and spaces.</summary>
internal static class Keywords
{
    public static string Keyword(this Relation relation) =>
        relation == Relation.WithinDistance ? "within … of" : relation.ToString().ToLowerInvariant();

    public static string Keyword(this ShapeKind shape) => shape.ToString().ToLowerInvariant();

    public static string Keyword(this BoundaryRule rule) => rule.ToString().ToLowerInvariant();

    public static string Keyword(this Space space) =>
        space switch
        {
            Space.PlanarMeters => "planar in m",
            Space.PlanarFeet => "planar in ft",
            Space.Geographic => "geographic",
            _ => "planar",
        };

    public static string Keyword(this LayerCheck check) =>
        (
            check switch
            {
                >= LayerCheck.SelfOverlaps => $"has {check}",
                _ when check.ToString().StartsWith("Not", StringComparison.Ordinal) => $"is not {check.ToString().Remove(0, 3)}",
                _ => $"is {check}",
            }
        ).ToLowerInvariant();

    /// <summary>The words before a layer's name, with a space after them.</summary>
    public static string Keyword(this OperandForm form) =>
        (form.HasFlag(OperandForm.Union) ? "union of " : "")
        + (form.HasFlag(OperandForm.Boundary) ? "boundary of " : "")
        + (form.HasFlag(OperandForm.Endpoints) ? "endpoints of " : "");
}
