#if GENERATOR
namespace TopologyDsl.Generator.Language;

#else
namespace TopologyDsl;

#endif

/// <summary>Converts lengths to the unit that a space measures in.</summary>
internal static class Lengths
{
    public static decimal MetersIn(LengthUnit unit) =>
        unit switch
        {
            LengthUnit.Millimeters => 0.001m,
            LengthUnit.Centimeters => 0.01m,
            LengthUnit.Kilometers => 1000m,
            LengthUnit.Feet => 0.3048m,
            LengthUnit.Miles => 1609.344m,
            LengthUnit.NauticalMiles => 1852m,
            _ => 1m,
        };

    public static string Symbol(LengthUnit unit) =>
        unit switch
        {
            LengthUnit.Millimeters => "mm",
            LengthUnit.Centimeters => "cm",
            LengthUnit.Meters => "m",
            LengthUnit.Kilometers => "km",
            LengthUnit.Feet => "ft",
            LengthUnit.Miles => "mi",
            LengthUnit.NauticalMiles => "nmi",
            _ => "",
        };

    public static decimal MetersPerUnit(Space space) => space == Space.PlanarFeet ? 0.3048m : 1m;

    public static double SquareMetersPerUnit(Space space) => (double)(MetersPerUnit(space) * MetersPerUnit(space));

    public static double ToSpace(double value, LengthUnit unit, Space space) =>
        unit == LengthUnit.None ? value : Scale(value, MetersIn(unit), MetersPerUnit(space));

    /// <summary>Scales in decimal where it can: in binary, 1.1 km is a little over 1,100 m, and thresholds are inclusive.</summary>
    public static double Scale(double value, decimal multiplier, decimal divisor)
    {
        if (multiplier == divisor)
            return value;
        return Math.Abs(value) is > 1e-9 and < 1e15 && (double)(decimal)value == value
            ? (double)((decimal)value * multiplier / divisor)
            : value * (double)multiplier / (double)divisor;
    }
}
