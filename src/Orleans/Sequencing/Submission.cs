namespace TopologyDsl.Orleans;

/// <summary>The tickets of one call, which keep their order.</summary>
internal sealed class Submission(Position seen, Ticket[] tickets)
{
    private const double Megabyte = 1 << 20;

    /// <summary>However small, a batch costs something to hold.</summary>
    private const double LeastWeight = 1.0 / 1024;

    public Position Seen => seen;

    public Ticket[] Tickets => tickets;

    /// <summary>Its share of <see cref="TopologyOptions.MaxQueuedBatches"/>.</summary>
    public double Weight { get; } = tickets.Sum(ticket => Math.Clamp(ticket.InlineBytes / Megabyte, LeastWeight, 1));

    /// <summary>For as many as have been dealt with. That of a batch in the round in hand is null until the commit.</summary>
    public List<Outcome?> Outcomes { get; } = [];

    public TaskCompletionSource<Answer> Answer { get; } = new();
}
