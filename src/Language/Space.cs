#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>What coordinates mean, and so how lengths and areas are measured.</summary>
public enum Space
{
    /// <summary>A plane with no unit. Lengths are bare numbers.</summary>
    Planar,

    /// <summary>A plane measured in metres, such as a UTM zone.</summary>
    PlanarMeters,

    /// <summary>A plane measured in international feet.</summary>
    PlanarFeet,

    /// <summary>WGS84 longitude (x) and latitude (y) in degrees, with heights in metres. Lengths are geodesic and need a unit.</summary>
    Geographic,
}
