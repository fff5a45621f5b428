"""Securities lending, F1 to F41 of its catalogue. `exchange.lending` plays the other parties.

The desk's 119, 122, 124, 126 and 127 go to `exchange.receive`. Numbers are text. Our accounts:
7001 has the carrying 3-308, 7003 has ourselves as carrying, and 9999 is refused.

    lending = exchange.lending
    o = lending.offer(side="lender", ticker="PETR4", quantity=1000, rate="1.25")  # 3-415's, D+1
    lending.offer(days=None)                 # Registro, private to us
    lending.offer(carrying="3-120")          # a 123 for us
    lending.offer(custodian="1-120")         # a 121 for us
    lending.offer(party="3-120", account="115")    # ours, as if entered on B3's own screen
    lending.cancel(o)
    d = lending.close(o, quantity=400)       # 3-772 takes any offer; also carrying=, custodian=
    d = lending.direct(days=None, lender_carrying="3-120", borrower_carrying="3-120")
    d = lending.compel(o)                    # F35; we borrow, unless party= says who
    lending.waiting()                        # offers and deals that wait for another party
    lending.decide(o, approve=True, custodian="1-120")    # a carrying may direct custody

    c = lending.create(d)                    # 193; the contract has the deal's number
    lending.change(c, commission="0.2");  new = lending.renew(c, 100);  lending.settle(c, 100)
    lending.carry_over("lender", 500, expiry=day)  # of an earlier day
    lending.send_files()                     # BVBG.066 to 069, or send_files("068")
    lending.plant("quantity", "deals")  # or only_ours, only_b3, status; "offers", "book"
    lending.books.offers, .deals, .contracts # by number, in order of creation (books.py)

Other parties approve after `Rules.answer_after`, and silence decides after
`Rules.lending_answer_within`, both on `exchange.tick()`. An electronic deal of ours also brings a
145 (`deal.allocation_ids`). `codes.py` has the invented codes.
"""
