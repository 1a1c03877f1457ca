using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>A tracked point's straight way from one accepted fix to the next, at a steady speed.</summary>
/// <param name="From">Where it starts.</param>
/// <param name="To">Where it ends, with the longitude continued the short way round.</param>
/// <param name="Start">When it starts, in ticks.</param>
/// <param name="End">When it ends.</param>
/// <param name="IsGeographic">Whether longitudes wrap.</param>
internal readonly record struct Leg(Vertex3 From, Vertex3 To, long Start, long End, bool IsGeographic)
{
    public Vertex3 PlaceAt(double part)
    {
        var place = part == 1 ? To : From + (To - From) * part;
        return IsGeographic ? place with { X = Globe.Wrap(place.X) } : place;
    }

    /// <summary>To the millisecond: finer digits would only show the rounding of the geometry.</summary>
    public Occasion At(double part)
    {
        long after = (long)Math.Round(part * (End - Start) / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond;
        return Occasion.At(part == 1 ? End : Math.Min(Start + after, End), PlaceAt(part));
    }
}
