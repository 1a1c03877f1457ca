#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>The unit of a length.</summary>
public enum LengthUnit
{
    /// <summary>A bare number in the unit of the coordinates. Geographic space refuses it.</summary>
    None,

    /// <summary><c>mm</c></summary>
    Millimeters,

    /// <summary><c>cm</c></summary>
    Centimeters,

    /// <summary><c>m</c></summary>
    Meters,

    /// <summary><c>km</c></summary>
    Kilometers,

    /// <summary><c>ft</c>, 0.3048 m.</summary>
    Feet,

    /// <summary><c>mi</c>, 1,609.344 m.</summary>
    Miles,

    /// <summary><c>nmi</c>, 1,852 m.</summary>
    NauticalMiles,
}
