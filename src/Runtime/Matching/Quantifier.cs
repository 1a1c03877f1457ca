namespace TopologyDsl;

/// <summary>How many partners a feature must have: the <c>no</c>, <c>at least</c>, <c>at most</c> or <c>exactly</c> of a rule.</summary>
public readonly record struct Quantifier
{
    private readonly int _count;
    private readonly bool _allowsFewer,
        _allowsMore;

    private Quantifier(int count, bool allowsFewer, bool allowsMore) =>
        (_count, _allowsFewer, _allowsMore) = (count, allowsFewer, allowsMore);

    /// <summary>No partner at all.</summary>
    public static Quantifier No => default;

    /// <summary>This many partners or more.</summary>
    public static Quantifier AtLeast(int count) => new(count, allowsFewer: false, allowsMore: true);

    /// <summary>This many partners or fewer, none included.</summary>
    public static Quantifier AtMost(int count) => new(count, allowsFewer: true, allowsMore: false);

    /// <summary>Just this many partners.</summary>
    public static Quantifier Exactly(int count) => new(count, allowsFewer: false, allowsMore: false);

    /// <inheritdoc/>
    public override string ToString() =>
        this == No ? "no" : FormattableString.Invariant($"{(_allowsMore ? "at least" : _allowsFewer ? "at most" : "exactly")} {_count}");

    /// <summary>With this many partners, any more change nothing.</summary>
    internal long Decisive => _allowsMore ? _count : _count + 1L;

    internal bool Allows(int count) => count == _count || (count < _count ? _allowsFewer : _allowsMore);

    internal Problem? Check() => RuleChecks.CheckCount(_count, isLeast: _allowsMore);
}
