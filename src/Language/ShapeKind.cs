#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The kind of geometry that a layer holds.</summary>
public enum ShapeKind
{
    /// <summary>Single points.</summary>
    Point,

    /// <summary>Sets of points.</summary>
    MultiPoint,

    /// <summary>Lines and multi-lines.</summary>
    Line,

    /// <summary>Polygons and multi-polygons.</summary>
    Polygon,

    /// <summary>Any geometry, collections too.</summary>
    Geometry,

    /// <summary>Single points with a height.</summary>
    Point3D,

    /// <summary>Lines and multi-lines with a height at every vertex.</summary>
    Line3D,

    /// <summary>Polygons with a floor and a ceiling.</summary>
    Volume,
}
