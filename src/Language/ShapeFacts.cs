#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What the planner knows about each kind of shape.</summary>
internal static class ShapeFacts
{
    public static bool Is3D(this ShapeKind shape) => shape is ShapeKind.Point3D or ShapeKind.Line3D or ShapeKind.Volume;

    public static bool IsPoint(this ShapeKind shape) => shape is ShapeKind.Point or ShapeKind.Point3D;

    public static bool IsArea(this ShapeKind shape) => shape is ShapeKind.Polygon or ShapeKind.Volume;

    /// <summary>The dimension seen from above, or null for a layer that may hold anything.</summary>
    public static int? Dimension(this ShapeKind shape) =>
        shape switch
        {
            ShapeKind.Point or ShapeKind.Point3D or ShapeKind.MultiPoint => 0,
            ShapeKind.Line or ShapeKind.Line3D => 1,
            ShapeKind.Polygon or ShapeKind.Volume => 2,
            _ => null,
        };
}
